import { BodyStream } from "./body-stream.ts";
import type { Exchange } from "./exchange.ts";

/**
 * Passes a streamed body through a generator. Cancelling the result ends the source at once, and the
 * generator's loop with it; `wasCut` tells that apart from the body's own end.
 */
export function pipeBody(
  body: AsyncIterable<string | Uint8Array>,
  exchange: Exchange,
  through: (chunks: AsyncIterable<Uint8Array>, wasCut: () => boolean) => AsyncGenerator<Uint8Array>,
): AsyncIterableIterator<Uint8Array> {
  const source = body instanceof BodyStream ? body : exchange.openStream(body);
  let cancelled = false;
  const output = through(source, () => cancelled || exchange.aborted);
  const piped: AsyncIterableIterator<Uint8Array> = {
    [Symbol.asyncIterator]: () => piped,
    next: () => output.next(),
    async return() {
      cancelled = true;
      await source.return();
      return output.return(undefined);
    },
  };
  return piped;
}
