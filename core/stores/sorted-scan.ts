import { randomUUID } from "node:crypto";
import type { Awaitable } from "../awaitable.ts";
import { refuseCursor } from "./arguments.ts";

/**
 * Pages through collections that have no order of their own. The names are sorted when a scan starts
 * and kept until one ends, so that a page costs a search and not a sort.
 */
export class SortedScan {
  /** Only the latest scan is kept, since one that is given up never says so. */
  #latest: { id: string; collection: string; sorted: string[] } | undefined;

  /** Up to `limit` of the names after `cursor`. Some may have been removed since the scan began. */
  async page(
    collection: string,
    { cursor, limit }: { cursor: string | undefined; limit: number },
    list: () => Awaitable<string[]>,
  ): Promise<{ names: string[]; cursor?: string }> {
    // The cursor names its scan, which may have begun in another process, after the one kept here.
    const [, id = randomUUID(), last] =
      cursor === undefined ? [] : (/^([\w-]{36})>(.*)$/s.exec(cursor) ?? refuseCursor());
    const kept = this.#latest;
    const isKept = kept?.id === id && kept.collection === collection;
    const sorted = isKept ? kept.sorted : (await list()).sort();
    const start = last === undefined ? 0 : firstAfter(sorted, last);
    const names = sorted.slice(start, start + limit);
    const isLast = start + limit >= sorted.length;
    this.#latest = isLast ? undefined : { id, collection, sorted };
    return isLast ? { names } : { names, cursor: `${id}>${names.at(-1)}` };
  }
}

function firstAfter(sorted: readonly string[], name: string): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((sorted[middle] as string) <= name) low = middle + 1;
    else high = middle;
  }
  return low;
}
