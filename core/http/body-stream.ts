import { settlesWithin } from "../timers.ts";

export type Source<T> = Iterable<T> | AsyncIterable<T>;

/** How a piece of work ended. A box, since anything can be thrown, `undefined` included. */
export type Failure = { readonly error: unknown } | undefined;

/**
 * A generator that waits on something which never comes cannot be stopped: `return()` queues behind
 * its `await`. The request's other clean-ups go ahead without it after this long.
 */
const CANCEL_GRACE_MS = 1000;

const DONE = { done: true, value: undefined } as const;

/**
 * A streamed body. It pulls from its source only when it is read, which gives back-pressure, and
 * `return()` ends a waiting read at once, which an async generator would not.
 */
export class BodyStream implements AsyncIterableIterator<Uint8Array> {
  /** Settles when the source has ended, failed or been cancelled. Never rejects. */
  readonly ended: Promise<Failure>;

  readonly #source: Source<unknown>;
  readonly #iterator: Iterator<unknown> | AsyncIterator<unknown>;
  readonly #format: (item: unknown) => unknown;
  #end: (failure: Failure) => void = () => {};
  #interrupt: (() => void) | undefined;
  #open = true;
  #declaredLength: number | undefined;
  #length = 0;

  constructor(source: Source<unknown>, format: (item: unknown) => unknown = (item) => item) {
    this.#source = source;
    this.#iterator = iterate(source);
    this.#format = format;
    this.ended = new Promise((resolve) => (this.#end = resolve));
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  /** Makes it fail unless it is this long: a client would take the excess for the next response. */
  declareLength(bytes: number): void {
    this.#declaredLength = bytes;
  }

  next(): Promise<IteratorResult<Uint8Array, undefined>> {
    if (!this.#open) return Promise.resolve(DONE);
    return new Promise((resolve, reject) => {
      this.#interrupt = () => resolve(DONE);
      this.#pull().then(resolve, reject);
    });
  }

  async return(): Promise<IteratorResult<Uint8Array, undefined>> {
    if (this.#open) this.#interrupt?.();
    await this.#close(undefined);
    return DONE;
  }

  async #pull(): Promise<IteratorResult<Uint8Array, undefined>> {
    try {
      const { done, value } = await this.#iterator.next();
      const chunk = done ? undefined : toBytes(this.#format(value));
      this.#count(chunk);
      if (chunk) return { done: false, value: chunk };
      this.#open = false;
      this.#end(undefined);
      return DONE;
    } catch (error) {
      if (!this.#open) return DONE;
      await this.#close({ error });
      throw error;
    }
  }

  #count(chunk: Uint8Array | undefined): void {
    const declared = this.#declaredLength;
    this.#length += chunk?.length ?? 0;
    if (declared === undefined || (chunk ? this.#length <= declared : this.#length === declared))
      return;
    throw new RangeError(
      `A stream gave ${this.#length} bytes, but its Content-Length is ${declared}`,
    );
  }

  async #close(failure: Failure): Promise<unknown> {
    if (!this.#open) return this.ended;
    this.#open = false;
    const stopping = this.#stopSource().catch((error: unknown) => (failure ??= { error }));
    await settlesWithin(CANCEL_GRACE_MS, stopping);
    this.#end(failure);
    return this.ended;
  }

  async #stopSource(): Promise<void> {
    // A Node stream's iterator frees nothing before its first read, or during one.
    if ("destroy" in this.#source && typeof this.#source.destroy === "function") {
      this.#source.destroy();
    }
    await this.#iterator.return?.();
  }
}

function iterate(source: Source<unknown>): Iterator<unknown> | AsyncIterator<unknown> {
  if (source instanceof ReadableStream) {
    // Unlike the stream's own iterator, a reader can cancel during a read.
    const reader = source.getReader();
    return { next: () => reader.read(), return: () => reader.cancel().then(() => DONE) };
  }
  return Symbol.asyncIterator in source
    ? source[Symbol.asyncIterator]()
    : source[Symbol.iterator]();
}

function toBytes(chunk: unknown): Uint8Array {
  if (typeof chunk === "string") return Buffer.from(chunk);
  if (chunk instanceof Uint8Array) return chunk;
  throw new TypeError(`A stream must yield strings or bytes, not a value of type ${typeof chunk}`);
}
