import { type Command, Option } from "commander";
import { examples, integer, pairs } from "../declaring.ts";
import type { InspectFlags } from "../inspect/flags.ts";

export function addInspect(program: Command): void {
  program
    .command("inspect")
    .description("explore routes, names and stores in the terminal; send requests and fuzz")
    .argument(
      "[target]",
      "file[:export] of any Node app, or a URL (default: $ALIDADE_APP, else app.ts and the like)",
    )
    .addOption(
      new Option("--attach [pid]", "look inside a server of `alidade run --inspect`")
        .argParser(integer(1))
        .conflicts(["schema", "header", "allowRemote"]),
    )
    .option("--schema <source>", "the OpenAPI document: a file, a URL, or a path on the target")
    .option(
      "-H, --header <name: value>",
      "put this header in example and fuzzed requests",
      pairs(":"),
    )
    .option("--allow-remote", "allow fuzzing a target that is not on this machine")
    .option("--reveal", "do not mask secrets")
    .addOption(
      new Option("--plain", "print a text report, as when there is no terminal").conflicts("json"),
    )
    .option("--json", "print the snapshot as JSON")
    .addHelpText(
      "after",
      examples({
        "inspect src/app.ts": "start the app and explore it; press ? for the keys",
        "inspect --attach": "see a running server's stores and recent requests",
        "inspect http://127.0.0.1:3000": "explore any API by the document that it serves",
      }),
    )
    .action(async (reference: string | undefined, flags: InspectFlags) => {
      const { inspect } = await import("../inspect/inspect.ts");
      await inspect(reference, flags);
    });
}
