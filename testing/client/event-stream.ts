import { createParser } from "eventsource-parser";
import { mediaTypeOf } from "../../core/http/body/media-type.ts";
import { EVENT_STREAM } from "../../core/http/sse.ts";
import type { BodyPipe } from "../transports/courier/courier.ts";
import { countdown } from "./countdown.ts";
import { TestClientError, timedOut } from "./errors.ts";
import { Feed, type Opening } from "./feed.ts";
import type { WaitOptions } from "./options.ts";
import { type Mode, type Paced, type Steps, wait } from "./pace.ts";
import { RefusedError } from "./refused-error.ts";
import { labelOf } from "./request.ts";
import { type Parsed, TestResponse } from "./response.ts";

/** A server-sent event, as it arrived. */
export interface ReceivedEvent {
  /** `"message"` if the server named none. */
  readonly event: string;
  readonly data: string;
  /** The event's own. Unlike a browser's `lastEventId`, it is not carried over to the next. */
  readonly id: string | undefined;
}

/** Server-sent events, read as they come. */
export class EventStream<M extends Mode = "async"> extends Feed<M, ReceivedEvent> {
  /** The reconnection delay that the server last asked for. */
  retryMs: number | undefined;

  readonly #pipe: BodyPipe;
  readonly #unread: ReceivedEvent[] = [];
  readonly #decoder = new TextDecoder();
  #endedInCr = false;
  readonly #parser = createParser({
    onEvent: ({ event = "message", data, id }) => this.#unread.push({ event, data, id }),
    onRetry: (ms) => (this.retryMs = ms),
  });

  constructor(opening: Opening<M>, pipe: BodyPipe) {
    super(opening);
    this.#pipe = pipe;
  }

  /** The next event, or `undefined` at the end. After a timeout the stream can still be read. */
  receive(options?: WaitOptions): Paced<M, ReceivedEvent | undefined> {
    return this.run(this.next(this.limit(options)));
  }

  /** The next event's data, parsed. It is an error if the stream ends first. */
  receiveJson<T = Parsed>(options?: WaitOptions): Paced<M, T> {
    return this.run(this.#nextJson<T>(this.limit(options)));
  }

  /** Hangs up, which cancels the producer, and waits for its clean-up. */
  close(): Paced<M, void> {
    return this.run(this.end());
  }

  protected *next(timeoutMs: number): Steps<ReceivedEvent | undefined> {
    // Comments keep a stream busy without making an event, so the limit spans all the reads.
    const left = countdown(timeoutMs);
    while (this.#unread.length === 0) {
      const chunk = yield* wait(this.#pipe.read(left()));
      if (chunk === null) break;
      if (chunk) this.#feed(chunk);
      if (this.#unread.length === 0 && (!chunk || left() === 0)) {
        throw timedOut(timeoutMs, `an event from ${labelOf(this.request)}`);
      }
    }
    return this.#unread.shift();
  }

  protected *end(): Steps<void> {
    this.#unread.length = 0;
    yield* wait(this.#pipe.close());
  }

  *#nextJson<T>(timeoutMs: number): Steps<T> {
    const event = yield* this.next(timeoutMs);
    const label = labelOf(this.request);
    if (!event) throw new TestClientError(`${label} ended with no further event`);
    try {
      return JSON.parse(event.data);
    } catch (cause) {
      const shown = JSON.stringify(event.data.slice(0, 200));
      throw new TestClientError(`Expected JSON from ${label}, but got ${shown}`, { cause });
    }
  }

  /** The parser holds a last CR back in case an LF follows, and with it the event that it ends. */
  #feed(chunk: Uint8Array): void {
    const text = this.#decoder.decode(chunk, { stream: true });
    const start = this.#endedInCr && text.startsWith("\n") ? 1 : 0;
    this.#endedInCr = text.endsWith("\r");
    this.#parser.feed(text.slice(start).replace(/\r\n?/g, "\n"));
  }
}

/** Enough of an answer that is no event stream to show what it is. */
const MAX_REFUSAL_SIZE = 100_000;

/** The events of a response, which must be a successful `text/event-stream`. */
export function* eventsOf<M extends Mode>(
  opening: Opening<M>,
  pipe: BodyPipe,
): Steps<EventStream<M>> {
  if (opening.status < 300 && mediaTypeOf(opening.headers) === EVENT_STREAM) {
    return new EventStream(opening, pipe);
  }
  const left = countdown(opening.timeoutMs);
  let body = Buffer.alloc(0);
  while (body.length < MAX_REFUSAL_SIZE && left() > 0) {
    const chunk = yield* wait(pipe.read(left()));
    if (!chunk) break;
    body = Buffer.concat([body, chunk]);
  }
  yield* wait(pipe.close());
  throw new RefusedError("an event stream", new TestResponse({ ...opening, body }));
}
