import { messageOf } from "../fuzz-error.ts";
import type { Exchange } from "../run/case.ts";
import type { BuiltInCheck } from "./check.ts";

export const serverError = {
  name: "server-error",
  run(exchange) {
    const { response, error, timedOut } = exchange;
    if (response.status === 0 && !timedOut) {
      return {
        message: `The connection broke: ${messageOf(error)}`,
        cause: "connection",
        // A server may close an idle connection just as a request goes out on it.
        confirm: async ({ send }) => !(await send())?.response.status,
      };
    }
    if (response.status < 500 || isDeliberate(exchange)) return undefined;
    const reason = error instanceof Error ? `: ${error.name}: ${error.message}` : "";
    return { message: `The server answered ${response.status}${reason}`, cause: causeOf(exchange) };
  },
} as const satisfies BuiltInCheck;

/** "Not implemented" and "unavailable" are answers, if the server announces them. */
function isDeliberate({ operation, response: { status, headers }, twist }: Exchange): boolean {
  if (status === 501 && twist?.kind === "method") return true;
  if (status === 503 && headers["retry-after"] !== undefined) return true;
  return (
    (status === 501 || status === 503) &&
    operation.responses.some((each) => each.status === `${status}`)
  );
}

/** Where it was thrown or, failing that, the first words of the answer that are not the request's. */
function causeOf({ response, error, input }: Exchange): string {
  const frames = error instanceof Error ? error.stack?.match(/^\s+at .*:\d+:\d+\)?$/gm) : undefined;
  if (frames)
    return frames
      .filter((frame) => !frame.includes("node:"))
      .slice(0, 2)
      .join();
  const sent = new Set(JSON.stringify(input).match(/[a-z]+/gi));
  const words = response.body.slice(0, 300).match(/\b[a-z]{3,}\b/gi) ?? [];
  return `${response.status} ${words
    .filter((word) => !sent.has(word))
    .slice(0, 10)
    .join(" ")}`;
}
