import { ConfigurationError } from "../configuration-error.ts";
import { refuseUnknownOptions } from "../options.ts";
import { DrivenStore } from "./driven-store.ts";
import {
  addToCounter,
  endOf,
  idOf,
  type Address,
  type Driver,
  type Entry,
  type PageRequest,
} from "./driver.ts";
import { SortedScan } from "./sorted-scan.ts";
import type { StoreKeysPage } from "./store.ts";

export interface MemoryStoreOptions {
  /** The most keys, over all namespaces. The least recently used one makes room. Default: no bound. */
  maxEntries?: number;
  /** The most bytes of keys and values together, likewise. Default: no bound. */
  maxBytes?: number;
}

/** A store in this process's memory. Expired keys are swept out within a minute. */
export class MemoryStore extends DrivenStore {
  constructor(options: MemoryStoreOptions = {}) {
    refuseUnknownOptions("MemoryStore", options, ["maxEntries", "maxBytes"]);
    const { maxEntries = Infinity, maxBytes = Infinity } = options;
    if (!(maxEntries >= 1 && maxBytes >= 1)) {
      throw new ConfigurationError("MemoryStore: maxEntries and maxBytes must be at least 1");
    }
    super(new MemoryDriver({ maxEntries, maxBytes }));
  }
}

const SWEEP_EVERY_MS = 60_000;

class MemoryDriver implements Driver {
  readonly kind = "memory";
  /** In order of use, the stalest first. */
  readonly #entries = new Map<string, Entry>();
  readonly #scan = new SortedScan();
  readonly #bounds: Required<MemoryStoreOptions>;
  #bytes = 0;
  #sweeper: NodeJS.Timeout | undefined;

  constructor(bounds: Required<MemoryStoreOptions>) {
    this.#bounds = bounds;
  }

  get(at: Address, { renewMs, peek }: { renewMs?: number; peek?: boolean }): Buffer | undefined {
    const id = idOf(at);
    const entry = this.#live(id);
    if (!entry) return undefined;
    if (renewMs !== undefined && entry.expiresAt !== Infinity) entry.expiresAt = endOf(renewMs);
    if (!peek) {
      this.#entries.delete(id);
      this.#entries.set(id, entry);
    }
    return Buffer.from(entry.value);
  }

  set(at: Address, value: Buffer, lifeMs: number | undefined): void {
    this.#put(idOf(at), value, endOf(lifeMs));
  }

  delete(at: Address): void {
    this.#remove(idOf(at));
  }

  remainingMs(at: Address): number | undefined {
    const entry = this.#live(idOf(at));
    return entry && entry.expiresAt - Date.now();
  }

  increment(at: Address, by: number, lifeMs: number | undefined): number | undefined {
    const id = idOf(at);
    const entry = this.#live(id);
    const sum = addToCounter(entry?.value, by);
    if (sum !== undefined) this.#put(id, Buffer.from(`${sum}`), entry?.expiresAt ?? endOf(lifeMs));
    return sum;
  }

  deleteAll(space: string): void {
    for (const id of this.#entries.keys()) {
      if (id.startsWith(`${space}:`) || id.startsWith(`${space}/`)) this.#remove(id);
    }
  }

  deleteExpired(): void {
    const now = Date.now();
    for (const [id, { expiresAt }] of this.#entries) {
      if (expiresAt <= now) this.#remove(id);
      else if (expiresAt !== Infinity) this.#sweepLater();
    }
  }

  async keys(space: string, request: PageRequest): Promise<StoreKeysPage> {
    const start = idOf({ space, key: request.prefix });
    const { names, ...rest } = await this.#scan.page(start, request, () =>
      [...this.#entries.keys()].filter((id) => id.startsWith(start) && this.#live(id)),
    );
    const keys = names.filter((id) => this.#live(id)).map((id) => id.slice(space.length + 1));
    return { keys, ...rest };
  }

  close(): void {
    clearTimeout(this.#sweeper);
    this.#sweeper = undefined;
  }

  #live(id: string): Entry | undefined {
    const entry = this.#entries.get(id);
    if (!entry || entry.expiresAt > Date.now()) return entry;
    this.#remove(id);
    return undefined;
  }

  #put(id: string, value: Buffer, expiresAt: number): void {
    const { maxEntries, maxBytes } = this.#bounds;
    const size = sizeOf(id, value);
    if (size > maxBytes) {
      throw new RangeError(`${size} bytes do not fit in a store whose maxBytes is ${maxBytes}`);
    }
    this.#remove(id);
    // A small Buffer is a slice of a shared pool, and would keep all of the pool alive.
    const own = Buffer.allocUnsafeSlow(value.length);
    own.set(value);
    this.#entries.set(id, { value: own, expiresAt });
    this.#bytes += size;
    if (expiresAt !== Infinity) this.#sweepLater();
    const isOver = () => this.#entries.size > maxEntries || this.#bytes > maxBytes;
    if (!isOver()) return;
    // Finding a large Map's first key means stepping over all its holes, so a few go at a time.
    let spare = Math.floor(this.#entries.size / 2000);
    for (const stalest of this.#entries.keys()) {
      this.#remove(stalest);
      if (!isOver() && spare-- <= 0) return;
    }
  }

  #remove(id: string): void {
    const entry = this.#entries.get(id);
    if (!entry) return;
    this.#entries.delete(id);
    this.#bytes -= sizeOf(id, entry.value);
  }

  /** The timer runs only while a key can expire, so an abandoned store is collected in the end. */
  #sweepLater(): void {
    this.#sweeper ??= setTimeout(() => {
      this.#sweeper = undefined;
      this.deleteExpired();
    }, SWEEP_EVERY_MS).unref();
  }
}

function sizeOf(id: string, value: Buffer): number {
  return id.length + value.length;
}
