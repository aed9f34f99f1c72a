import type { BuiltInCheck } from "./check.ts";

export const responseTime = {
  name: "response-time",
  run({ elapsedMs, timedOut }, { maxResponseMs }) {
    if (elapsedMs <= maxResponseMs && !timedOut) return undefined;
    const elapsed = Math.round(elapsedMs);
    return {
      message: timedOut
        ? `There was no answer within ${elapsed} ms`
        : `The answer took ${elapsed} ms, and the limit is ${maxResponseMs} ms`,
      cause: "",
      // One slow answer may be a cold start or a busy machine.
      async confirm({ retry }) {
        const again = await retry({});
        return again !== undefined && (again.timedOut === true || again.elapsedMs > maxResponseMs);
      },
    };
  },
} as const satisfies BuiltInCheck;
