import { ConflictException, dependency, provide } from "alidade";
import { and, count, eq, gte, sql } from "drizzle-orm";
import { database, type Queries } from "./database.ts";
import type { Book, OrderLine } from "./models.ts";
import { Records } from "./records.ts";
import { authors, books, orders, publishers } from "./tables.ts";

/** The shop's records, and the rules that span them. */
export class Shop {
  readonly authors;
  readonly publishers;
  readonly books;
  readonly orders;
  readonly #db: Queries;

  constructor(db: Queries) {
    this.authors = new Records(db, "author", authors, authors.name);
    this.publishers = new Records(db, "publisher", publishers, publishers.name);
    this.books = new Records(db, "book", books, books.title);
    this.orders = new Records(db, "order", orders, orders.placed_at);
    this.#db = db;
  }

  /** The book's values, once the author and the publisher that they name have been found. */
  async checked<Values extends Partial<Book>>(book: Values): Promise<Values> {
    const { author_id, publisher_id } = book;
    return {
      ...book,
      ...(author_id && { author_id: (await this.authors.find(author_id)).id }),
      ...(publisher_id && { publisher_id: (await this.publishers.find(publisher_id)).id }),
    };
  }

  async titlesByGenre(): Promise<Map<Book["genre"], number>> {
    const { genre } = books;
    const rows = await this.#db.select({ genre, titles: count() }).from(books).groupBy(genre);
    return new Map(rows.map((row) => [row.genre, row.titles]));
  }

  /** Takes the lines from stock. It needs a transaction, to put them back if one cannot be filled. */
  async sell(lines: readonly OrderLine[]): Promise<{ total_cents: number; sold: Book[] }> {
    const wanted = new Map<string, number>();
    for (const { book_id, quantity } of lines) {
      const id = book_id.toLowerCase();
      wanted.set(id, (wanted.get(id) ?? 0) + quantity);
    }
    const sold = [];
    let total_cents = 0;
    // Always in one order, so that two sales cannot each hold a row that the other waits for.
    for (const [id, quantity] of [...wanted].toSorted(([a], [b]) => a.localeCompare(b))) {
      const book = await this.#take(id, quantity);
      sold.push(book);
      total_cents += book.price_cents * quantity;
    }
    return { total_cents, sold };
  }

  /** One statement checks and takes, so that two customers cannot both get the last copy. */
  async #take(id: string, quantity: number): Promise<Book> {
    const [book] = await this.#db
      .update(books)
      .set({ in_stock: sql`${books.in_stock} - ${quantity}` })
      .where(and(eq(books.id, id), gte(books.in_stock, quantity)))
      .returning();
    if (book) return book;
    const { in_stock, title } = await this.books.find(id);
    throw new ConflictException(`Only ${in_stock} of ${title} left`);
  }
}

export const shop = dependency<Shop>("shop");

/** A shop is kept for its prepared statements. They belong to one database, which a sandbox replaces. */
const shops = new WeakMap<Queries["_"], Shop>();

/** Enough for a read, or for a write of one statement. */
export const sharedShop = provide(shop, { inject: { db: database.db } }, ({ db }) => {
  const kept = shops.get(db._) ?? new Shop(db);
  shops.set(db._, kept);
  return kept;
});

export const shopInTransaction = provide(
  shop,
  { inject: { tx: database.tx } },
  ({ tx }) => new Shop(tx),
);
