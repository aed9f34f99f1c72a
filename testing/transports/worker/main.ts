// The main module of the app's thread.
import { workerData } from "node:worker_threads";
import { andThen, attempt } from "../../../core/awaitable.ts";
import { packError } from "./errors.ts";
import { Host } from "./host.ts";
import type { FromWorker, ToWorker, Wiring } from "./messages.ts";

const { port, bell }: Wiring = workerData;

function post(message: FromWorker): void {
  port.postMessage(message);
  Atomics.add(bell, 0, 1);
  Atomics.notify(bell, 0);
}

// A worker's own streams go through the test's event loop, which is blocked: output would be late.
for (const kind of ["stdout", "stderr"] as const) {
  process[kind].write = (chunk: string | Uint8Array, ...rest: unknown[]) => {
    post({ kind, chunk });
    const written = rest.at(-1);
    if (typeof written === "function") process.nextTick(written);
    return true;
  };
}

process.on("exit", () => {
  const frames = new Error().stack?.split("\n") ?? [];
  const exit = frames.findIndex((frame) => frame.includes("process.exit"));
  post({ kind: "exiting", stack: exit < 0 ? "" : frames.slice(exit).join("\n") });
});

const host = new Host(post);

port.on("message", ([id, operation, args]: ToWorker) => {
  const perform = (): unknown => Reflect.apply(Reflect.get(host, operation), host, args);
  void attempt(
    () => andThen(perform(), (value) => post({ kind: "result", id, value })),
    (error) => post({ kind: "error", id, error: packError(error) }),
  );
});
