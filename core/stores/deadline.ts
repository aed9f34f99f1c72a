import { clearTimeout, setImmediate, setTimeout } from "node:timers";

/** Rejects if `work` takes too long. The work itself goes on: a backend cannot take a call back. */
export function withDeadline<T>(work: T | PromiseLike<T>, timeoutMs: number): Promise<T> {
  return new Promise((resolve, reject) => {
    // Timers run before I/O. After a busy spell the answer may be waiting, so it gets one more turn.
    const expire = () => setImmediate(() => reject(new Error(`no answer in ${timeoutMs} ms`)));
    const timer = setTimeout(expire, timeoutMs);
    Promise.resolve(work)
      .finally(() => clearTimeout(timer))
      .then(resolve, reject);
  });
}
