import type { Command } from "commander";
import { isApp } from "../core/app/internals.ts";
import { callHook } from "../core/plugins/calling.ts";
import { discoverApp, openTarget } from "./find-app.ts";
import { complain } from "./output.ts";

/**
 * Lets the app's plugins add their commands. That takes loading the app, so it is done only for a
 * command that is not built in, and for `alidade help`. `--help` has to be quick, and to work
 * when the app does not.
 */
export async function addPluginCommands(program: Command, args: readonly string[]): Promise<void> {
  const [name] = args[0] === "help" ? [args[1] ?? "help"] : args;
  if (name === undefined || name.startsWith("-")) return;
  if (program.commands.some((command) => command.name() === name)) return;
  const app = discoverApp() && (await openTarget(undefined).catch(warn));
  if (!isApp(app)) return;
  for (const plugin of app.plugins) callHook(plugin, "onCliInit", program, app);
}

/** The command may simply be mistyped, which is then still to be said. */
function warn({ message }: Error): void {
  complain(`warning: The app's plugins cannot add their commands. ${message}\n`);
}
