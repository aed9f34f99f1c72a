import { CommanderError } from "commander";
import { AppLoadError, explain } from "../testing/loading/load-error.ts";
import { complain } from "./output.ts";
import { addPluginCommands } from "./plugin-commands.ts";
import { createProgram } from "./program.ts";
import { UsageError } from "./usage-error.ts";

/** Runs one command. The exit code is 0, or 1 if the command set that for findings, or 2. */
export async function main(args: readonly string[]): Promise<void> {
  try {
    const program = createProgram();
    await addPluginCommands(program, args);
    await program.parseAsync(args, { from: "user" });
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : 2;
      return;
    }
    const isWorded = error instanceof UsageError || error instanceof AppLoadError;
    complain(`error: ${isWorded ? error.message : explain(error)}`);
    process.exitCode = 2;
  }
}
