import type { Command } from "commander";
import { expect, test } from "vitest";
import { createProgram } from "../../cli/program.ts";

function linesFor(command: Command): string[] {
  const words = command.registeredArguments.map((it) => (it.required ? "<arg>" : "[arg]"));
  const flags = command.options.map(({ flags, envVar, defaultValue }) =>
    [flags, envVar && `$${envVar}`, defaultValue && `= ${defaultValue}`].filter(Boolean).join(" "),
  );
  const inner = [...flags, ...command.commands.flatMap(linesFor)];
  return [[command.name(), ...words].join(" "), ...inner.map((line) => `  ${line}`)];
}

// Scripts depend on each of these. Lines may be added, but none changed or taken away.
test("the commands, their arguments and their flags", () => {
  expect(linesFor(createProgram()).join("\n")).toMatchInlineSnapshot(`
    "alidade
      -V, --version
      run [arg]
        --host <host> $ALIDADE_HOST = 127.0.0.1
        -p, --port <port> $ALIDADE_PORT = 8000
        --socket <path>
        --cert <file>
        --key <file>
        -w, --workers <n>
        -r, --reload
        --watch <path>
        --ignore <path>
        --debug
        --inspect
        --close-timeout-ms <n> = 10000
      routes [arg]
        -f, --filter <words>
        -v, --verbose
        --reveal
        --json
      inspect [arg]
        --attach [pid]
        --schema <source>
        -H, --header <name: value>
        --allow-remote
        --reveal
        --plain
        --json
      fuzz [arg]
        --schema <source>
        --seed <n>
        --runs <n>
        --replay <token>
        --dto
        --include <filter>
        --exclude <filter>
        --shard <i/n>
        --phases <names>
        --checks <names>
        --exclude-checks <names>
        --strict
        -H, --header <name: value>
        --query <name=value>
        --hooks <file>
        --base-path <path>
        --allow-remote
        --max-time <seconds>
        --timeout-ms <n>
        --max-response-time-ms <n>
        --concurrency <n>
        --rate-limit <n>
        --json
        --junit <file>
        --save-tests <folder>
      schema
        openapi [arg]
          -o, --output <file>
          --yaml
          --json
        typescript [arg]
          -o, --output <file>
        diff <arg> [arg]
          --json
      sessions
        delete [arg] [arg]
          --json
        clear [arg]
          -y, --yes
          --json
      assets
        init [arg]
          -t, --template <name> = htmx
          --force
        routes [arg]
          -o, --output <file>
      info [arg]
        --json
      version
        --json"
  `);
});
