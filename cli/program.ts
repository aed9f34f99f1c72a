import { Command } from "commander";
import { addAssets } from "./commands/assets.ts";
import { addFuzz } from "./commands/fuzz.ts";
import { addInfo } from "./commands/info.ts";
import { addInspect } from "./commands/inspect.ts";
import { addRoutes } from "./commands/routes.ts";
import { addRun } from "./commands/run.ts";
import { addSchema } from "./commands/schema.ts";
import { addSessions } from "./commands/sessions.ts";
import { addVersion } from "./commands/version.ts";
import { examples } from "./declaring.ts";
import { version } from "./version.ts";

/** In the order of `--help`. Each imports what does its work only when it is run. */
const COMMANDS: readonly ((program: Command) => void)[] = [
  addRun,
  addRoutes,
  addInspect,
  addFuzz,
  addSchema,
  addSessions,
  addAssets,
  addInfo,
  addVersion,
];

export function createProgram(): Command {
  const program = new Command("alidade")
    .description("Test, inspect and fuzz HTTP APIs.")
    .version(version)
    .helpCommand("help [command]", "this, with the commands that the app's plugins add")
    .exitOverride()
    .showHelpAfterError("Add --help to see how it is used.")
    .addHelpText(
      "after",
      examples({
        "run --reload": "serve ./app.ts, and restart on changes",
        "inspect src/main.ts:api": "explore the export `api` in the terminal",
        "fuzz --seed 1": "look for requests that break the app",
      }),
    );
  for (const add of COMMANDS) add(program);
  return program;
}
