import { isReference, type Reference, textOfReference } from "../transports/reference.ts";
import type { Bridge } from "../transports/worker/bridge.ts";
import { timedOut } from "./errors.ts";
import { checkOptions, type WaitOptions } from "./options.ts";
import type { Parsed } from "./response.ts";

/** A function that is running in the app's thread. */
export interface PortalTask<Result> {
  /** Whether it has returned or thrown. */
  done(): boolean;
  /** Blocks for what it returns, or throws what it threw. */
  result(options?: WaitOptions): Result;
}

/** Its `this` is the app. */
type Portable<Args extends unknown[], Result> = (this: Parsed, ...args: Args) => Result;

/**
 * Runs functions, async or not, in the app's thread. Name one as `file[:export]`, or give one that
 * uses nothing from around it, since it is copied as text. Arguments and results are cloned.
 */
export class Portal {
  readonly #bridge: Bridge;
  readonly #timeoutMs: number;

  constructor(bridge: Bridge, timeoutMs: number) {
    this.#bridge = bridge;
    this.#timeoutMs = timeoutMs;
  }

  /** Runs a function, and blocks for its result. */
  call<Args extends unknown[], Result = Parsed>(
    fn: Portable<Args, Result> | Reference,
    ...args: Args
  ): Awaited<Result> {
    return this.startTask(fn, ...args).result();
  }

  /** Starts a function and returns at once. If it fails unasked, closing the client throws its error. */
  startTask<Args extends unknown[], Result = Parsed>(
    fn: Portable<Args, Result> | Reference,
    ...args: Args
  ): PortalTask<Awaited<Result>> {
    const bridge = this.#bridge;
    const work = isReference(fn) ? { reference: textOfReference(fn) } : { source: String(fn) };
    const awaited = () => `the portal's task ${isReference(fn) ? String(fn) : fn.name}`.trimEnd();
    const id = bridge.call("startTask", [{ ...work, args }], [this.#timeoutMs, awaited]);
    return {
      done: () => bridge.call("isTaskDone", [id], [this.#timeoutMs, awaited]),
      result: (options = {}) => {
        checkOptions("result()", options, ["timeoutMs"]);
        const { timeoutMs = this.#timeoutMs } = options;
        const outcome = bridge.call("awaitTask", [id, timeoutMs], [timeoutMs, awaited]);
        if (!outcome) throw timedOut(timeoutMs, awaited());
        return outcome.value as Awaited<Result>;
      },
    };
  }
}
