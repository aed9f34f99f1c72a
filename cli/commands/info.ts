import type { Command } from "commander";
import { appArgument } from "../declaring.ts";
import { findApp, openApp } from "../find-app.ts";
import { printJson, say } from "../output.ts";
import { version } from "../version.ts";

export function addInfo(program: Command): void {
  program
    .command("info")
    .description("sum up how the app is set up, without starting it")
    .addArgument(appArgument())
    .option("--json", "print JSON")
    .action(async (given: string | undefined, { json }: { json?: boolean }) => {
      const info = await gather(findApp(given));
      if (json) return printJson({ format: 1, ...info });
      for (const [name, value] of Object.entries(info)) {
        const text = Array.isArray(value) ? value.join(", ") || "none" : String(value ?? "off");
        say(`${name.padEnd(12)}${text}`);
      }
    });
}

async function gather(reference: string) {
  const app = await openApp(reference);
  const { engineOf } = await import("../../core/app/internals.ts");
  const { routes, root } = engineOf(app);
  const middleware = [root, ...routes].flatMap(({ settings }) => settings.middleware);
  const document = app.openapi?.info;
  return {
    alidade: version,
    node: process.versions.node,
    app: reference,
    debug: app.debug,
    routes: routes.length,
    openapi: document ? `${document.title} ${document.version}` : null,
    middleware: [...new Set(middleware.map(({ value }) => value.name))],
    plugins: [...app.plugins].map(({ name }) => name),
    stores: app.stores.entries().map(([name, { kind }]) => `${name} (${kind})`),
  };
}
