#!/usr/bin/env node
import { main } from "./main.ts";
import { complain } from "./output.ts";

// `alidade routes | head` closes the pipe early, which is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
  process.exit();
});

// Node would leave without a word, and with the code 13.
process.once("beforeExit", () => {
  complain("error: The app awaits a promise that nothing is left to settle.");
  process.exitCode = 2;
});

// Node reports a stray exception well, but with the code 1, which here means findings.
process.on("uncaughtExceptionMonitor", () => {
  if (process.listenerCount("uncaughtException") > 0) return;
  process.once("exit", () => (process.exitCode = 2));
});

await main(process.argv.slice(2));

// The app may have left a timer or a connection open, so leave as soon as the output is written.
for (const stream of [process.stdout, process.stderr]) {
  await new Promise((resolve) => stream.write("", resolve));
}
process.exit();
