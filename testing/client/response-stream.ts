import type { BodyPipe } from "../transports/courier/courier.ts";
import { timedOut } from "./errors.ts";
import { Feed, type Opening } from "./feed.ts";
import type { WaitOptions } from "./options.ts";
import { type Mode, type Paced, type Steps, wait } from "./pace.ts";
import { labelOf } from "./request.ts";

/** A response that is read as it is made, a chunk at a time. It may be endless. */
export class ResponseStream<M extends Mode = "async"> extends Feed<M, Uint8Array> {
  /** The exception behind a 5xx, when the app runs in this process. */
  readonly serverError: unknown;

  readonly #pipe: BodyPipe;

  constructor(opening: Opening<M>, pipe: BodyPipe) {
    super(opening);
    this.serverError = opening.serverError;
    this.#pipe = pipe;
  }

  /** The next chunk, or `undefined` at the end. After a timeout the stream can still be read. */
  receive(options?: WaitOptions): Paced<M, Uint8Array | undefined> {
    return this.run(this.next(this.limit(options)));
  }

  /** Hangs up, which cancels the producer, and waits for its clean-up. */
  close(): Paced<M, void> {
    return this.run(this.end());
  }

  protected *next(timeoutMs: number): Steps<Uint8Array | undefined> {
    const chunk = yield* wait(this.#pipe.read(timeoutMs));
    if (chunk !== undefined) return chunk ?? undefined;
    throw timedOut(timeoutMs, `the next chunk of ${labelOf(this.request)}`);
  }

  protected *end(): Steps<void> {
    yield* wait(this.#pipe.close());
  }
}
