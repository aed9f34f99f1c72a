import type { Command } from "commander";
import { appArgument } from "../declaring.ts";
import { openApp } from "../find-app.ts";
import { print, printJson } from "../output.ts";

export function addRoutes(program: Command): void {
  program
    .command("routes")
    .description("list the routes")
    .addArgument(appArgument())
    .option("--json", "print JSON")
    .action(async (reference: string | undefined, { json }: { json?: boolean }) => {
      const { engineOf } = await import("../../core/app/internals.ts");
      const { routes } = engineOf(await openApp(reference));
      if (json) printJson(routes.map(({ method, path, name }) => ({ method, path, name })));
      else for (const { method, path } of routes) print(`${method.padEnd(9)} ${path}`);
    });
}
