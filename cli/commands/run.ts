import { type Command, InvalidArgumentError, Option } from "commander";
import { appArgument, examples, integer, repeated } from "../declaring.ts";
import { findApp } from "../find-app.ts";
import type { RunFlags } from "../run/flags.ts";
import { UsageError } from "../usage-error.ts";

/** Node takes an empty host, as from a variable that is not set, for every address there is. */
function address(text: string): string {
  if (text.trim() !== "") return text;
  throw new InvalidArgumentError("Expected an address, such as 127.0.0.1 or 0.0.0.0.");
}

export function addRun(program: Command): void {
  program
    .command("run")
    .description("serve the app")
    .addArgument(appArgument())
    .addOption(
      new Option("--host <host>", "the address to bind")
        .env("ALIDADE_HOST")
        .argParser(address)
        .default("127.0.0.1"),
    )
    .addOption(
      new Option("-p, --port <port>", "0 picks a free one")
        .env("ALIDADE_PORT")
        .argParser(integer(0, 65_535))
        .default(8000),
    )
    .option("--socket <path>", "listen on a Unix socket, in place of host and port")
    .option("--cert <file>", "serve HTTPS with this PEM certificate")
    .option("--key <file>", "the certificate's private key")
    .option(
      "-w, --workers <n>",
      "serve from n processes, and replace any that dies",
      integer(1, 1024),
    )
    .option("-r, --reload", "restart when a source file changes")
    .addOption(
      new Option("--watch <path>", "also restart when this, or a file in it, changes")
        .argParser(repeated)
        .implies({ reload: true }),
    )
    .option("--ignore <path>", "do not restart for this, or for a file in it", repeated)
    .option("--debug", "show the message and stack of a 500 to the client")
    .option("--inspect", "let `alidade inspect --attach` look inside")
    .option(
      "--close-timeout-ms <n>",
      "how long requests may take to finish on a stop",
      integer(0),
      10_000,
    )
    .addHelpText(
      "after",
      examples({
        "run --reload --debug --inspect": "while developing",
        "run src/main.ts:createApp --host 0.0.0.0 --workers 4":
          "call a factory in each of 4 processes",
        "run --cert cert.pem --key key.pem --port 8443": "serve HTTPS",
      }),
    )
    .action(async (given: string | undefined, flags: RunFlags) => {
      if (flags.ignore && !flags.reload) throw new UsageError("--ignore needs --reload.");
      const reference = findApp(given);
      const { default: cluster } = await import("node:cluster");
      const isSupervisor = cluster.isPrimary && (flags.reload || flags.workers !== undefined);
      const { run } = isSupervisor
        ? await import("../run/supervisor.ts")
        : await import("../run/server.ts");
      await run(reference, flags);
    });
}
