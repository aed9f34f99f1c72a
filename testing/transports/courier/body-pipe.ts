import { occasionalTurn } from "../../client/pace.ts";
import type { RawResponse } from "../transport.ts";
import type { BodyPipe } from "./courier.ts";
import type { Flight } from "./flight.ts";
import { PatientReader } from "./patient.ts";

/** A cancelled generator has a second to reach its `finally`; other clean-ups follow that. */
const CLEAN_UP_GRACE_MS = 1200;

/** A response's body, pulled a chunk at a time. `onEnd` is called once nothing is left to close. */
export function bodyPipe(flight: Flight, response: RawResponse, onEnd: () => void): BodyPipe {
  const body = flight.bodyOf(response);
  const isWhole = typeof body === "string" || body instanceof Uint8Array;
  const chunks = isWhole ? undefined : chunksOf(body);
  let whole = isWhole && body.length > 0 ? copyOf(body) : undefined;
  let hasEnded = false;
  let isClosed = false;
  flight.watch();

  async function finish(): Promise<void> {
    hasEnded = true;
    await flight.settle(CLEAN_UP_GRACE_MS);
    flight.land();
  }

  const reader = new PatientReader(async () => {
    try {
      const next = hasEnded ? undefined : await chunks?.next();
      // Closing breaks the connection under a read that is waiting.
      if (hasEnded) return null;
      if (next?.value) return next.value;
    } catch (error) {
      if (hasEnded) return null;
      hasEnded = true;
      throw error;
    }
    await finish();
    return null;
  });

  /** The test has been given the end, or an error. */
  function release(): void {
    isClosed = true;
    whole = undefined;
    onEnd();
  }

  async function readPatiently(timeoutMs: number): Promise<Uint8Array | null | undefined> {
    try {
      const chunk = await reader.read(timeoutMs);
      if (chunk === null) release();
      return chunk;
    } catch (error) {
      release();
      throw error;
    }
  }

  return {
    // Most bodies are whole, and a fuzzer reads thousands a second: those need no timer or promise.
    read(timeoutMs) {
      const chunk = whole;
      whole = undefined;
      if (chunk || isClosed) return chunk ?? null;
      if (chunks || hasEnded || !flight.isFinished) return readPatiently(timeoutMs);
      release();
      flight.land();
      return null;
    },
    close() {
      if (isClosed) return undefined;
      release();
      if (hasEnded) return flight.closing(reader.raiseUnseen());
      flight.leaveEarly();
      return flight.closing(finish().then(() => reader.raiseUnseen()));
    },
  };
}

async function* chunksOf(body: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array, undefined> {
  for await (const chunk of body) {
    if (chunk.length > 0) yield copyOf(chunk);
    else await occasionalTurn();
  }
}

/** A producer may reuse its buffer, and a `Buffer` does not equal a `Uint8Array`. */
function copyOf(chunk: string | Uint8Array): Uint8Array {
  return new Uint8Array(typeof chunk === "string" ? Buffer.from(chunk) : chunk);
}
