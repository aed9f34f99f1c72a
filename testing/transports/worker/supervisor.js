// A thread between the test's and the app's. The test's thread is blocked while it waits, so it
// cannot hear that a worker has died; this one can, even of a lack of memory, and wakes it.
import { inspect } from "node:util";
import { Worker, workerData } from "node:worker_threads";

const { boot, execArgv, obituaries, ...forApp } = workerData;

function report(obituary) {
  obituaries.postMessage(obituary);
  Atomics.add(forApp.bell, 0, 1);
  Atomics.notify(forApp.bell, 0);
}

try {
  new Worker(new URL(boot), { execArgv, workerData: forApp, transferList: [forApp.port] })
    .on("error", (error) => report({ crash: inspect(error) }))
    .on("exit", (exitCode) => report({ exitCode }));
} catch (error) {
  report({ crash: inspect(error) });
}
