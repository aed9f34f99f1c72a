import { say } from "../output.ts";
import { type RunFlags, serveOptionsFrom } from "./flags.ts";
import { listeningText } from "./server.ts";
import { INTERRUPTED, stopSignal } from "./signals.ts";
import { WorkerPool } from "./worker-pool.ts";

/** Serves from worker processes, and starts them afresh for each change. It never loads the app. */
export async function run(reference: string, flags: RunFlags): Promise<void> {
  // A wrong flag would not be mended by any change, so it must not be waited on.
  serveOptionsFrom(flags);
  const watcher = flags.reload ? await import("./changes.ts") : undefined;
  await using changes = await watcher?.watchChanges(reference, flags);

  let pool = new WorkerPool();
  const stopped = stopSignal(() => {
    pool.kill();
    process.exit(INTERRUPTED);
  });

  for (let port: string | undefined; ; pool = new WorkerPool(port)) {
    const ended = Promise.race([stopped, ...(changes ? [changes.next()] : [])]);
    const started = pool.start(flags.workers ?? 1).then((url) => ({ url }));
    const outcome = await Promise.race([started, ended]);
    if (typeof outcome === "object" && outcome.url !== undefined) {
      port = /:(\d+)$/.exec(outcome.url)?.[1];
      say(listeningText(outcome.url, flags));
    } else if (typeof outcome === "object" && changes) {
      say("The app did not start. Waiting for a change.");
    } else if (typeof outcome === "object") {
      process.exitCode = 2;
      return pool.stop(flags.closeTimeoutMs);
    }
    const changed = await ended;
    if (changed !== undefined) say(`${changed} changed. Restarting.`);
    await pool.stop(flags.closeTimeoutMs);
    if (changed === undefined) return;
  }
}
