import type { Command } from "commander";
import { appArgument } from "../declaring.ts";
import { openApp } from "../find-app.ts";
import { offStdout, print, printJson } from "../output.ts";

export function addInspect(program: Command): void {
  program
    .command("inspect")
    .description("show the app's routes, signature namespace and stores")
    .addArgument(appArgument())
    .option("--reveal", "do not mask secrets")
    .option("--json", "print JSON")
    .action(async (reference: string | undefined, options: { reveal?: true; json?: true }) => {
      const app = await openApp(reference);
      const { snapshot } = await import("../../devtools/index.ts");
      const { formatSnapshot } = await import("../../devtools/text/report.ts");
      const taken = await offStdout(async () => {
        await using _ = await app.start();
        return await snapshot(app, options);
      });
      if (options.json) printJson(taken);
      else print(formatSnapshot(taken));
    });
}
