import { type Command, Option } from "commander";
import { examples, integer, pairs } from "../declaring.ts";
import type { InspectFlags } from "../inspect/flags.ts";

export function addInspect(program: Command): void {
  program
    .command("inspect")
    .description("explore routes, names and stores in the terminal; send requests and fuzz")
    .argument(
      "[app]",
      "file[:export], or with --schema any Node app or a URL (default: $ALIDADE_APP, else app.ts and the like)",
    )
    .addOption(
      new Option("--attach [pid]", "look inside a server of `alidade run --inspect`")
        .argParser(integer(1))
        .conflicts(["schema", "header", "allowRemote"]),
    )
    .option("--schema <source>", "an OpenAPI file or URL, for a target that is not an Alidade App")
    .option(
      "-H, --header <name: value>",
      "put this header in example and fuzzed requests",
      pairs(":"),
    )
    .option("--allow-remote", "allow fuzzing a target that is not on this machine")
    .option("--reveal", "do not mask secrets")
    .option("--plain", "print a text report, as when there is no terminal")
    .option("--json", "print the snapshot as JSON")
    .addHelpText(
      "after",
      examples({
        "inspect src/app.ts": "start the app and explore it; press ? for the keys",
        "inspect --attach": "see a running server's stores and recent requests",
        "inspect http://127.0.0.1:3000 --schema openapi.yaml": "explore any API by its document",
      }),
    )
    .action(async (reference: string | undefined, flags: InspectFlags) => {
      const { inspect } = await import("../inspect/inspect.ts");
      await inspect(reference, flags);
    });
}
