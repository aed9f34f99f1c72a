import type { UploadMessage } from "./messages.ts";

type Chunk = string | Uint8Array;

/** The answer to a pull. */
export type Fed = { readonly chunk: Chunk } | "end" | "failed";

/** In the app's thread: streamed bodies whose sources are in the test's. */
export class RemoteUploads {
  readonly #ask: (message: UploadMessage) => void;
  readonly #waiting = new Map<number, (fed: Fed) => void>();

  constructor(ask: (message: UploadMessage) => void) {
    this.#ask = ask;
  }

  open(upload: number): AsyncIterable<Chunk> {
    const iterator: AsyncIterator<Chunk, undefined> = {
      next: async () => {
        this.#ask({ kind: "pull", upload });
        const fed = await new Promise<Fed>((resolve) => this.#waiting.set(upload, resolve));
        if (fed === "failed") throw new Error("The upload's source failed");
        return fed === "end" ? { done: true, value: undefined } : { value: fed.chunk };
      },
      return: async () => {
        this.#ask({ kind: "cancel", upload });
        return { done: true, value: undefined };
      },
    };
    return { [Symbol.asyncIterator]: () => iterator };
  }

  feed(upload: number, fed: Fed): void {
    this.#waiting.get(upload)?.(fed);
    this.#waiting.delete(upload);
  }
}

/** In the test's thread: the sources, which are read while that thread waits for the worker. */
export class UploadSources {
  readonly #sources = new Map<number, Iterator<Chunk>>();
  #last = 0;

  add(source: Iterable<Chunk> | AsyncIterable<Chunk>): number {
    if (!(Symbol.iterator in source)) {
      throw new TypeError(
        "A synchronous client cannot read an async body. Give a plain generator, or use AsyncTestClient.",
      );
    }
    this.#sources.set(++this.#last, source[Symbol.iterator]());
    return this.#last;
  }

  /** What a source throws is thrown from here, and so from the call that is waiting. */
  serve({ kind, upload }: UploadMessage, feed: (fed: Fed) => void): void {
    const source = this.#sources.get(upload);
    this.#sources.delete(upload);
    if (kind === "cancel" || !source) return void source?.return?.();
    try {
      const { done, value } = source.next();
      if (!done) this.#sources.set(upload, source);
      feed(done ? "end" : { chunk: value });
    } catch (error) {
      feed("failed");
      throw error;
    }
  }
}
