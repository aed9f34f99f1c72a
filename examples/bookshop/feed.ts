import { get, type ServerSentEvent, sse } from "alidade";
import { BookDto } from "./books.ts";
import { Book } from "./models.ts";
import { news } from "./news.ts";
import { shop } from "./shop.ts";

async function* stockEvents(
  now: Book[],
  changes: AsyncIterable<Book[]>,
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
    inject: { shop, news },
    returns: Book,
    returnDto: BookDto,
  },
  async ({ request, shop, news }) => {
    const changes = news.listen(request.signal);
    const now = await shop.books.all();
    return sse(stockEvents(now, changes));
  },
);
