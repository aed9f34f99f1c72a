import { EventEmitter } from "node:events";
import { ConflictException, dependency } from "alidade";
import type { Author, Book, Order, Publisher } from "./models.ts";
import { AUTHORS, BOOKS, PUBLISHERS } from "./opening-stock.ts";
import { Table } from "./table.ts";

/** The shop's records, and the rules that span them. */
export class Shop {
  readonly authors = new Table<Author>("author", AUTHORS);
  readonly publishers = new Table<Publisher>("publisher", PUBLISHERS);
  readonly books = new Table<Book>("book", BOOKS);
  readonly orders = new Table<Order>("order");
  /** Emits `stock` with a book each time it is saved. Any number of clients may be listening. */
  readonly news = new EventEmitter().setMaxListeners(0);

  shelve(book: Book): Book {
    this.authors.find(book.author_id);
    if (book.publisher_id) this.publishers.find(book.publisher_id);
    return this.#restock(book);
  }

  /** Takes every line from stock, or none, and gives the total price in cents. */
  sell(lines: Order["lines"]): number {
    const wanted = new Map<Book, number>();
    for (const { book_id, quantity } of lines) {
      const book = this.books.find(book_id);
      wanted.set(book, (wanted.get(book) ?? 0) + quantity);
    }
    for (const [{ title, in_stock }, quantity] of wanted) {
      if (quantity > in_stock) throw new ConflictException(`Only ${in_stock} of ${title} left`);
    }
    let total = 0;
    for (const [book, quantity] of wanted) {
      this.#restock({ ...book, in_stock: book.in_stock - quantity });
      total += book.price_cents * quantity;
    }
    return total;
  }

  #restock(book: Book): Book {
    this.books.save(book);
    this.news.emit("stock", book);
    return book;
  }
}

export const shop = dependency<Shop>("shop");
