import type { Awaitable } from "../awaitable.ts";

/**
 * Pages through collections that have no order of their own. The names are sorted when a scan starts
 * and kept until one ends, so that a page costs a search and not a sort.
 */
export class SortedScan {
  readonly #sorted = new Map<string, string[]>();

  /** Up to `limit` of the names after `cursor`. Some may have been removed since the scan began. */
  async page(
    collection: string,
    { cursor, limit }: { cursor: string | undefined; limit: number },
    list: () => Awaitable<string[]>,
  ): Promise<{ names: string[]; cursor?: string }> {
    const kept = cursor === undefined ? undefined : this.#sorted.get(collection);
    const sorted = kept ?? (await list()).sort();
    // The mark keeps the cursor of the empty name from looking like no cursor.
    const start = cursor === undefined ? 0 : firstAfter(sorted, cursor.slice(1));
    const names = sorted.slice(start, start + limit);
    // Only the latest scan is kept, since one that is given up never says so.
    this.#sorted.clear();
    if (start + limit >= sorted.length) return { names };
    this.#sorted.set(collection, sorted);
    return { names, cursor: `>${names.at(-1)}` };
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
