// A thread in a live server that kills it once the test process is gone. The server's own thread
// would learn of that too, but not while a handler keeps it busy.
import { workerData as parent } from "node:worker_threads";

function isOrphaned() {
  try {
    // Windows keeps the id of a parent that has died, so it is asked for as well.
    process.kill(parent, 0);
    return process.ppid !== parent;
  } catch {
    return true;
  }
}

setInterval(() => isOrphaned() && process.kill(process.pid, "SIGKILL"), 200);
