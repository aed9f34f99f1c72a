import { occasionalTurn } from "../../client/pace.ts";
import type { RawResponse } from "../transport.ts";
import type { BodyPipe } from "./courier.ts";
import type { Flight } from "./flight.ts";
import { patient } from "./patient.ts";

/** A cancelled generator has a second to reach its `finally`; other clean-ups follow that. */
const CLEAN_UP_GRACE_MS = 1200;

/** A response's body, pulled a chunk at a time. `onEnd` is called once nothing is left to close. */
export function bodyPipe(flight: Flight, response: RawResponse, onEnd: () => void): BodyPipe {
  const chunks = chunksOf(flight.bodyOf(response));
  let ended: Promise<void> | undefined;

  async function finish(): Promise<void> {
    onEnd();
    await flight.settle(CLEAN_UP_GRACE_MS);
    flight.land();
  }

  async function next(): Promise<Uint8Array | null> {
    if (ended) return null;
    try {
      const { done, value } = await chunks.next();
      if (!done) return ended ? null : value;
    } catch (error) {
      // Closing breaks the connection under a read that is waiting.
      if (ended) return null;
      ended = Promise.resolve(onEnd());
      throw error;
    }
    if (!ended) await (ended = finish());
    return null;
  }

  return {
    read: patient(next),
    async close() {
      if (ended) return;
      flight.leaveEarly();
      await (ended = finish());
    },
  };
}

/** Plain copies: a producer may reuse its buffer, and a `Buffer` does not equal a `Uint8Array`. */
async function* chunksOf(body: string | Uint8Array | AsyncIterable<Uint8Array>) {
  if (typeof body === "string") body = Buffer.from(body);
  for await (const chunk of body instanceof Uint8Array ? [body] : body) {
    if (chunk.length > 0) yield new Uint8Array(chunk);
    else await occasionalTurn();
  }
}
