import type { Command } from "commander";
import { print, printJson } from "../output.ts";
import { version } from "../version.ts";

export function addVersion(program: Command): void {
  program
    .command("version")
    .description("print the version of Alidade")
    .option("--json", "print JSON")
    .action(({ json }: { json?: boolean }) =>
      json ? printJson({ format: 1, version }) : print(version),
    );
}
