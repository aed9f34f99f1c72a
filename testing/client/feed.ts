import type { HeaderMap } from "../../core/http/headers.ts";
import type { Head } from "../transports/courier/courier.ts";
import { checkOptions, type WaitOptions } from "./options.ts";
import { type Mode, type Paced, run, type Steps } from "./pace.ts";
import type { TestRequest } from "./request.ts";

/** How a feed came to be open. */
export interface Opening<M extends Mode> extends Head {
  readonly mode: M;
  readonly request: TestRequest;
  /** For each wait that names no limit of its own. */
  readonly timeoutMs: number;
}

/** What a stream, an event stream and a WebSocket share: items that keep coming until one end closes. */
export abstract class Feed<M extends Mode, Item> {
  readonly request: TestRequest;
  readonly status: number;
  readonly headers: HeaderMap;

  readonly #mode: M;
  readonly #timeoutMs: number;

  constructor({ mode, request, status, headers, timeoutMs }: Opening<M>) {
    this.request = request;
    this.status = status;
    this.headers = headers;
    this.#mode = mode;
    this.#timeoutMs = timeoutMs;
  }

  /** The next item, or `undefined` at the end. */
  protected abstract next(timeoutMs: number): Steps<Item | undefined>;

  protected abstract end(): Steps<void>;

  protected run<T>(steps: Steps<T>): Paced<M, T> {
    return run(this.#mode, steps);
  }

  protected limit(options: WaitOptions = {}): number {
    checkOptions("Receiving", options, ["timeoutMs"]);
    return options.timeoutMs ?? this.#timeoutMs;
  }

  /** Leaving the loop closes the feed. */
  *[Symbol.iterator](this: Feed<"sync", Item>): Generator<Item, void> {
    if (this.#mode !== "sync") throw new TypeError("On an async client, use `for await`");
    try {
      for (let item; (item = this.run(this.next(this.#timeoutMs))) !== undefined;) yield item;
    } finally {
      this.run(this.end());
    }
  }

  /** Leaving the loop closes the feed. */
  async *[Symbol.asyncIterator](): AsyncGenerator<Item, void> {
    const next = () => run("async", this.next(this.#timeoutMs));
    try {
      for (let item; (item = await next()) !== undefined;) yield item;
    } finally {
      await run("async", this.end());
    }
  }

  [Symbol.dispose](): void {
    if (this.#mode !== "sync") throw new TypeError("On an async client, use `await using`");
    run("sync", this.end());
  }

  [Symbol.asyncDispose](): Promise<void> {
    return run("async", this.end());
  }
}
