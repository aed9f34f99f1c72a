import { setImmediate } from "node:timers";
import { type Awaitable, isThenable } from "../../core/awaitable.ts";
import { TestClientError } from "./errors.ts";

/** Whether a client blocks for its results, or gives promises. */
export type Mode = "sync" | "async";

/** What a client of that mode returns for a `T`. */
export type Paced<M extends Mode, T> = M extends "sync" ? T : Promise<T>;

/**
 * Client logic, written once for both modes: a generator in which `yield* wait(x)` stands for
 * `await x`. A synchronous client is never handed a promise, so its steps never pause.
 */
export type Steps<T> = Generator<unknown, T, unknown>;

export function* wait<T>(value: Awaitable<T>): Steps<T> {
  return (isThenable(value) ? yield value : value) as T;
}

export function run<M extends Mode, T>(mode: M, steps: Steps<T>): Paced<M, T> {
  return (mode === "sync" ? runBlocking(steps) : runAwaiting(steps)) as Paced<M, T>;
}

function runBlocking<T>(steps: Steps<T>): T {
  try {
    return steps.next().value as T;
  } catch (error) {
    throw pointedAtCaller(error, run);
  }
}

async function runAwaiting<T>(steps: Steps<T>): Promise<T> {
  try {
    let step = steps.next();
    while (!step.done) {
      step = await Promise.resolve(step.value).then(
        (value) => steps.next(value),
        (error) => steps.throw(error),
      );
    }
    const turn = occasionalTurn();
    if (turn) await turn;
    return step.value;
  } catch (error) {
    throw pointedAtCaller(error, runAwaiting);
  }
}

/** An error made in a timer or another thread has a stack that misses the test's own line. */
function pointedAtCaller(error: unknown, above: Function): unknown {
  if (error instanceof TestClientError) Error.captureStackTrace(error, above);
  return error;
}

const CALLS_PER_TURN = 64;
const realSetImmediate = setImmediate;
let calls = 0;

/**
 * In-process work may need nothing but microtasks, so a loop of it would starve every timer,
 * the client's own limits among them. Now and then, this gives a turn of the event loop to await.
 */
export function occasionalTurn(): Promise<void> | undefined {
  if (++calls % CALLS_PER_TURN > 0) return undefined;
  return new Promise((resolve) => realSetImmediate(resolve));
}
