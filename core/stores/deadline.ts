import { clearTimeout, setImmediate, setTimeout } from "node:timers";
import { ConfigurationError } from "../configuration-error.ts";

export interface RemoteStoreOptions {
  /** How long to wait for the backend before it counts as down. Default: 2,000. */
  timeoutMs?: number;
}

export class DeadlineError extends Error {}

export function timeoutOf({ timeoutMs = 2000 }: RemoteStoreOptions): number {
  if (timeoutMs >= 1 && timeoutMs < 2 ** 31) return timeoutMs;
  throw new ConfigurationError(`A store's timeoutMs must be from 1 to 2^31 - 1: ${timeoutMs}`);
}

/** Rejects if `work` takes too long. The work itself goes on: a backend cannot take a call back. */
export function withDeadline<T>(work: T | PromiseLike<T>, timeoutMs: number): Promise<T> {
  return new Promise((resolve, reject) => {
    const expire = () => reject(new DeadlineError(`no answer in ${timeoutMs} ms`));
    // Timers run before I/O. After a busy spell the answer may be waiting, so it gets one more turn.
    const timer = setTimeout(() => setImmediate(expire), timeoutMs);
    Promise.resolve(work)
      .finally(() => clearTimeout(timer))
      .then(resolve, reject);
  });
}
