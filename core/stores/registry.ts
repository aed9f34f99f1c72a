import { together } from "../awaitable.ts";
import { ConfigurationError } from "../configuration-error.ts";
import { refuseUnknownOptions } from "../options.ts";
import { MemoryStore } from "./memory.ts";
import type { Store } from "./store.ts";

export interface StoreRegistryOptions {
  stores?: Readonly<Record<string, Store>>;
  /** Makes the store for a name that has none yet. Default: a new `MemoryStore`. */
  defaultFactory?: (name: string) => Store;
}

export const RESPONSE_CACHE_STORE = "response_cache";

/** Clients choose the URLs, and so how much is cached. Other stores must not lose keys unasked. */
function inMemory(name: string): Store {
  return new MemoryStore(name === RESPONSE_CACHE_STORE ? { maxBytes: 64_000_000 } : {});
}

/** An app's stores, by name. */
export class StoreRegistry {
  readonly #stores = new Map<string, Store>();
  /** A replaced store may still hold a connection. */
  readonly #everUsed = new Set<Store>();
  readonly #defaultFactory: (name: string) => Store;

  constructor(options: StoreRegistryOptions = {}) {
    refuseUnknownOptions("StoreRegistry", options, ["stores", "defaultFactory"]);
    const { stores = {}, defaultFactory } = options;
    this.#defaultFactory = defaultFactory ?? inMemory;
    for (const [name, store] of Object.entries(stores)) this.register(name, store);
  }

  /** The store of that name, which the default factory makes on first use. */
  get(name: string): Store {
    return this.#stores.get(name) ?? this.#keep(name, this.#defaultFactory(name));
  }

  /** Names a store. A name in use is refused without `override`: its users may hold the old store. */
  register(name: string, store: Store, { override = false }: { override?: boolean } = {}): void {
    if (this.#stores.has(name) && !override) {
      throw new ConfigurationError(
        `There is already a store named "${name}". Pass { override: true } to replace it.`,
      );
    }
    this.#keep(name, store);
  }

  /** The stores that exist so far, with their names. It creates none. */
  entries(): [name: string, store: Store][] {
    return [...this.#stores];
  }

  /** Closes the connections that the stores opened. They stay registered, and reconnect when used. */
  async close(): Promise<void> {
    await together([...this.#everUsed], async (store) => store.close());
  }

  #keep(name: string, store: Store): Store {
    if (typeof store?.get !== "function" || typeof store.close !== "function") {
      throw new ConfigurationError(`The store "${name}" is not a Store, such as new MemoryStore()`);
    }
    this.#stores.set(name, store);
    this.#everUsed.add(store);
    return store;
  }
}
