import { type Connection, exchangeOf } from "../http/connection.ts";
import type { Exchange } from "../http/exchange.ts";

const personal = new WeakSet<Exchange>();

/** Marks a reply as good for this request alone, such as one that middleware will add a cookie to. */
export function keepOutOfCache(connection: Connection): void {
  personal.add(exchangeOf(connection));
}

export function isKeptOutOfCache(connection: Connection): boolean {
  return personal.has(exchangeOf(connection));
}
