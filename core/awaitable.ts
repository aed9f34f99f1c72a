/** A value, or a promise of one. The core stays synchronous until something really has to wait. */
export type Awaitable<T> = T | Promise<T>;

/** Users' code may return any thenable, such as a query builder, so `instanceof` would not do. */
export function isThenable<T>(value: T | PromiseLike<T>): value is PromiseLike<T> {
  return typeof (value as { then?: unknown } | null | undefined)?.then === "function";
}

/** Calls `next` with the value: at once if it is there, else when it arrives. */
export function andThen<T, U>(
  value: T | PromiseLike<T>,
  next: (value: T) => Awaitable<U>,
): Awaitable<U> {
  return isThenable(value) ? Promise.resolve(value).then(next) : next(value);
}

/** Runs `action`, and `recover` if it throws or rejects. */
export function attempt<T>(
  action: () => T | PromiseLike<T>,
  recover: (error: unknown) => Awaitable<T>,
): Awaitable<T> {
  let result;
  try {
    result = action();
  } catch (error) {
    return recover(error);
  }
  return isThenable(result) ? Promise.resolve(result).then(undefined, recover) : result;
}

/** Visits the items one after another, waiting only for the visits that are asynchronous. */
export function inTurn<T>(
  items: readonly T[],
  visit: (item: T) => unknown,
  from = 0,
): Awaitable<void> {
  for (let index = from; index < items.length; index++) {
    const result = visit(items[index] as T);
    if (isThenable(result)) {
      return Promise.resolve(result).then(() => inTurn(items, visit, index + 1));
    }
  }
}

/**
 * Starts a task for every item and gives the results in order. Unlike `Promise.all`, a failure is
 * raised only when every started task has ended, so nothing still runs during the clean-up.
 */
export function together<T, U>(
  items: readonly T[],
  start: (item: T) => Awaitable<U>,
): Awaitable<U[]> {
  const results: Awaitable<U>[] = [];
  let waiting = false;
  for (const item of items) {
    try {
      const result = start(item);
      waiting ||= isThenable(result);
      results.push(result);
    } catch (error) {
      if (!waiting) throw error;
      results.push(Promise.reject(error));
      break;
    }
  }
  return waiting ? Promise.allSettled(results).then(() => Promise.all(results)) : (results as U[]);
}
