import { on } from "node:events";
import { get, type ServerSentEvent, sse } from "alidade";
import { BookDto } from "./books.ts";
import { Book } from "./models.ts";
import { shop } from "./shop.ts";

async function* stockEvents(
  now: Book[],
  changes: AsyncIterable<unknown[]>,
): AsyncGenerator<ServerSentEvent> {
  for (const data of now) yield { event: "stock", data };
  for await (const [data] of changes) yield { event: "stock", data };
}

export const feed = get(
  "/feed",
  {
    summary: "Every book as it is now, then each change as it happens",
    tags: ["books"],
    mediaType: "text/event-stream",
    inject: { shop },
    returns: Book,
    returnDto: BookDto,
  },
  ({ request: { signal }, shop }) =>
    sse(stockEvents(shop.books.all(), on(shop.news, "stock", { signal }))),
);
