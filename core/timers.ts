// Captured at import, so that a test's fake timers cannot stall the toolkit's own limits.
const { setTimeout, clearTimeout } = globalThis;

/** Calls `action` after `ms` of real time. Gives the function that cancels the call. */
export function after(ms: number, action: () => void): () => void {
  // Node fires a longer timer at once; a wait of 24 days is as good as none.
  if (ms > 2 ** 31 - 1) return () => {};
  const timer = setTimeout(action, ms);
  return () => clearTimeout(timer);
}

/** Whether `promise` settles, either way, within `ms`. */
export function settlesWithin(ms: number, promise: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const cancel = after(ms, () => resolve(false));
    const settled = () => {
      cancel();
      resolve(true);
    };
    promise.then(settled, settled);
  });
}
