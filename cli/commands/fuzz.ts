import { type Command, Option } from "commander";
import { examples, integer, pairs, repeated } from "../declaring.ts";
import type { FuzzFlags } from "../fuzz/flags.ts";

const commaSeparated = (value: string, earlier: readonly string[] = []) => [
  ...earlier,
  ...value.split(",").map((each) => each.trim()),
];

const WITH_DTO = ["dto", "seed", "runs", "json"];

export function addFuzz(program: Command): void {
  const dto = new Option("--dto", "fuzz the module's DTOs and schemas, with no HTTP");
  const { options } = program
    .command("fuzz")
    .description("look for requests that break an API (it writes and deletes data)")
    .argument(
      "[target]",
      "file[:export] of any Node app, or a URL (default: $ALIDADE_APP, else app.ts and the like)",
    )
    .option("--schema <source>", "the OpenAPI document: a file, a URL, or a path on the target")
    .option("--seed <n>", "repeat a run (default: random)", integer(Number.MIN_SAFE_INTEGER))
    .option(
      "--runs <n>",
      "random cases for each operation (default: 100; with --dto, 1000)",
      integer(0),
    )
    .option("--replay <token>", "run just the case of one finding")
    .addOption(dto)
    .optionsGroup("What to fuzz:")
    .option(
      "--include <filter>",
      'only these: GET, /path, "GET /path", tag:name or id:name',
      repeated,
    )
    .option("--exclude <filter>", "send no request to these", repeated)
    .option("--shard <i/n>", "run one of n parts; needs --seed")
    .option(
      "--phases <names>",
      "examples, boundaries, random, stateful (default: all)",
      commaSeparated,
    )
    .option("--checks <names>", "run only these checks, built-in or from --hooks", commaSeparated)
    .option("--exclude-checks <names>", "leave out these checks", commaSeparated)
    .option("--strict", "also report converted types, ignored properties and unlisted refusals")
    .optionsGroup("Requests:")
    .option("-H, --header <name: value>", "send this header with every request", pairs(":"))
    .option("--query <name=value>", "add this to every URL", pairs("="))
    .option("--hooks <file>", "a module that exports auth, beforeCase or customChecks")
    .option("--base-path <path>", "what comes before the document's paths")
    .option("--allow-remote", "allow a target that is not on this machine")
    .optionsGroup("Limits:")
    .option("--max-time <seconds>", "for the whole run", integer(1))
    .option("--timeout-ms <n>", "for one request (default: 5000)", integer(1))
    .option("--max-response-time-ms <n>", "report slower answers (default: 1000)", integer(1))
    .option("--concurrency <n>", "operations at once (default: 1)", integer(1))
    .option("--rate-limit <n>", "the most requests in a second", integer(1))
    .optionsGroup("Reports:")
    .option("--json", "print JSON")
    .option("--junit <file>", "also write JUnit XML")
    .option("--save-tests <folder>", "write a Vitest regression test for each finding")
    .addHelpText(
      "after",
      examples({
        'fuzz app.ts -H "authorization: Bearer $TOKEN"': "fuzz an app in this process",
        "fuzz http://127.0.0.1:3000 --schema openapi.yaml --exclude DELETE":
          "fuzz a running server",
        "fuzz --dto src/models.ts": "fuzz every DTO and schema that a module exports",
      }),
    )
    .action(async (target: string | undefined, flags: FuzzFlags) => {
      const { run } = flags.dto
        ? await import("../fuzz/contracts.ts")
        : await import("../fuzz/api.ts");
      if (!(await run(target, flags))) process.exitCode ||= 1;
    });
  const names = options.map((option) => option.attributeName());
  dto.conflicts(names.filter((name) => !WITH_DTO.includes(name)));
}
