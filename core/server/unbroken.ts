import type { BodyStream } from "../http/body-stream.ts";
import type { Exchange } from "../http/exchange.ts";

/** A body for a reader with no socket: one that was cut short must not pass for a complete one. */
export async function* unbroken(
  body: BodyStream,
  exchange: Exchange,
): AsyncGenerator<Uint8Array, void> {
  yield* body;
  if (!exchange.endless) exchange.signal.throwIfAborted();
}
