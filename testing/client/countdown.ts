import { performance } from "node:perf_hooks";

/** Starts counting down real time: fake timers replace the global `performance`, not this one. */
export function countdown(ms: number): () => number {
  const deadline = performance.now() + ms;
  return () => Math.max(0, deadline - performance.now());
}
