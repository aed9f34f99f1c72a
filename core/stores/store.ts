import { ServiceUnavailableException } from "../http/exceptions.ts";

export interface StoreGetOptions {
  /** Seconds that the key lives from now on. A key that has no expiry gets none. */
  renewFor?: number;
  /** Read without counting as a use, so that a bounded store's order of eviction stays as it is. */
  peek?: boolean;
}

export interface StoreSetOptions {
  /** Seconds until the key expires; fractions are allowed. Default: never. */
  expiresIn?: number;
}

export interface StoreIncrementOptions {
  /** An integer, which may be negative. Default: 1. */
  by?: number;
  /** The lifetime in seconds if this call creates the counter. Later calls do not extend it. */
  expiresIn?: number;
}

export interface StoreKeysOptions {
  /** Only keys that start with this. */
  prefix?: string;
  /** The most keys in the page. Default: 1,000. */
  limit?: number;
  /** The `cursor` of the page before. */
  cursor?: string;
}

/** A page may be short, or even empty, before the end: go on until there is no `cursor`. */
export interface StoreKeysPage {
  keys: string[];
  cursor?: string;
}

/**
 * Bytes under text keys, with expiry. An expired key is missing to every method. When the backend
 * cannot be reached, methods reject with `StoreUnavailableException`.
 */
export interface Store {
  /** The backend's name, such as `"memory"` or `"redis"`. */
  readonly kind: string;
  /** When false, `keys` rejects. */
  readonly canListKeys: boolean;

  get(key: string, options?: StoreGetOptions): Promise<Buffer | undefined>;
  /** Replaces both the value and the expiry. Text is stored as UTF-8. */
  set(key: string, value: string | Uint8Array, options?: StoreSetOptions): Promise<void>;
  delete(key: string): Promise<void>;
  /** Empties this namespace and those inside it. */
  deleteAll(): Promise<void>;
  /** Frees the room that expired keys take up, where the backend does not do that itself. */
  deleteExpired(): Promise<void>;
  exists(key: string): Promise<boolean>;
  /** The seconds left, or `undefined` if the key is missing or never expires. */
  expiresIn(key: string): Promise<number | undefined>;
  /** Adds to a counter atomically and gives the sum. A missing key is 0; the value is decimal text. */
  increment(key: string, options?: StoreIncrementOptions): Promise<number>;
  /** A page of this namespace's own keys, in no promised order. */
  keys(options?: StoreKeysOptions): Promise<StoreKeysPage>;
  /** A store inside this one, on the same connection, whose keys never meet this one's. */
  withNamespace(name: string): Store;
  /** Lets go of the connections that the store opened. Data stays, and the next call reconnects. */
  close(): Promise<void>;
}

/** 503: a store's backend is down or too slow. `cause` says why, and is not sent to the client. */
export class StoreUnavailableException extends ServiceUnavailableException {
  constructor(kind: string, cause: unknown) {
    super({ cause });
    const reason = cause instanceof Error ? cause.message || cause.name : String(cause);
    this.message = `The ${kind} store is unavailable: ${reason}`;
  }
}
