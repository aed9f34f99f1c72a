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

// Node lends a full heap only 16 MB in which to end its thread. If more young objects than that
// survive a collection, as Node 24's default allows, the whole process aborts instead.
const resourceLimits = { maxYoungGenerationSizeMb: 24 };

try {
  new Worker(new URL(boot), {
    execArgv,
    resourceLimits,
    workerData: forApp,
    transferList: [forApp.port],
  })
    .on("error", (error) => report({ crash: inspect(error) }))
    .on("exit", (exitCode) => report({ exitCode }));
} catch (error) {
  report({ crash: inspect(error) });
}
