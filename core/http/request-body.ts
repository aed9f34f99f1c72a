import type { Awaitable } from "../awaitable.ts";
import { Gathering } from "./body/bytes.ts";
import type { BodySource } from "./body/source.ts";
import { ClientException, PayloadTooLargeException } from "./exceptions.ts";
import type { HeaderMap } from "./headers.ts";
import type { LimitName } from "./limits.ts";

/** A body that is still coming in. */
export interface ArrivingBody extends AsyncIterable<Uint8Array> {
  /** All of it, or nothing if it is over `limit` bytes. For a transport that can beat iterating. */
  upTo?(limit: number): Promise<Uint8Array | undefined>;
}

export type IncomingBody = Uint8Array | ArrivingBody | undefined;

const EMPTY = new Uint8Array();

/** A request's body: read only when asked for, at most once, and never past the limit. */
export class RequestBody implements BodySource {
  readonly headers: HeaderMap;
  /** Asked each time, since routing may change the limit after middleware has read the body. */
  readonly limit: (name: LimitName) => number;

  readonly #incoming: IncomingBody;
  #collected: Promise<Uint8Array> | undefined;
  #taken = false;

  constructor(incoming: IncomingBody, headers: HeaderMap, limit: RequestBody["limit"]) {
    this.limit = limit;
    this.#incoming = incoming;
    this.headers = headers;
  }

  readBody(watch?: (chunk: Uint8Array) => void): Awaitable<Uint8Array> {
    const incoming = this.#incoming ?? EMPTY;
    if (incoming instanceof Uint8Array) return this.#withinLimit(incoming);
    if (this.#collected) return this.#collected.then((bytes) => this.#withinLimit(bytes));
    return (this.#collected = this.#collect(incoming, watch));
  }

  async *stream(): AsyncGenerator<Uint8Array, void> {
    const incoming = this.#incoming;
    if (incoming === undefined) return;
    if (incoming instanceof Uint8Array || this.#collected) yield await this.readBody();
    else yield* this.#receive(incoming);
  }

  async #collect(incoming: ArrivingBody, watch?: (chunk: Uint8Array) => void): Promise<Uint8Array> {
    if (watch || !incoming.upTo) return collect(this.#receive(incoming), watch);
    this.#take();
    let bytes;
    try {
      bytes = await incoming.upTo(this.#limit());
    } catch (cause) {
      throw cutOff(cause);
    }
    if (!bytes) throw this.#tooLarge();
    return bytes;
  }

  async *#receive(incoming: ArrivingBody): AsyncGenerator<Uint8Array, void> {
    this.#take();
    let size = 0;
    try {
      for await (const chunk of incoming) {
        size += chunk.length;
        if (size > this.#limit()) break;
        yield chunk;
      }
    } catch (cause) {
      throw cutOff(cause);
    }
    if (size > this.#limit()) throw this.#tooLarge();
  }

  #take(): void {
    if (this.#taken) throw new Error("The request's body has been streamed; it cannot be re-read");
    this.#taken = true;
    if (Number(this.headers.get("content-length")) > this.#limit()) throw this.#tooLarge();
  }

  #limit(): number {
    return this.limit("maxBodySize");
  }

  #withinLimit(bytes: Uint8Array): Uint8Array {
    if (bytes.length > this.#limit()) throw this.#tooLarge();
    return bytes;
  }

  #tooLarge(): PayloadTooLargeException {
    return new PayloadTooLargeException(`The request's body is over ${this.#limit()} bytes`);
  }
}

function cutOff(cause: unknown): ClientException {
  return new ClientException("The request's body was cut off", { cause });
}

export async function collect(
  chunks: AsyncIterable<Uint8Array>,
  watch?: (chunk: Uint8Array) => void,
): Promise<Uint8Array> {
  const gathering = new Gathering();
  for await (const chunk of chunks) {
    watch?.(chunk);
    gathering.add(chunk);
  }
  return gathering.whole();
}
