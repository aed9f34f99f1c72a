import { EventEmitter, on } from "node:events";
import { dependency } from "alidade";
import type { Book } from "./models.ts";

/** Tells listeners of changes in stock. Handlers tell it in the background, after the commit. */
export class News {
  readonly #emitter = new EventEmitter().setMaxListeners(0);

  tell(...books: Book[]): void {
    for (const book of books) this.#emitter.emit("stock", book);
  }

  /** Each change from this call on, until `signal` aborts. */
  listen(signal: AbortSignal): AsyncIterable<Book[]> {
    return on(this.#emitter, "stock", { signal });
  }
}

export const news = dependency<News>("news");
