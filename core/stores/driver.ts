import type { Awaitable } from "../awaitable.ts";
import type { StoreKeysPage } from "./store.ts";

/** Where a value is kept. */
export interface Address {
  /** `""` for the root, else `/outer/inner`. Each name is percent-encoded: ASCII, no `/` or `:`. */
  space: string;
  key: string;
}

/** An address as one string. Those of a space start with `space:`, those inside it with `space/`. */
export function idOf({ space, key }: Address): string {
  return `${space}:${key}`;
}

export interface Entry {
  value: Buffer;
  /** Milliseconds since 1970, or `Infinity`. */
  expiresAt: number;
}

export interface PageRequest {
  prefix: string;
  limit: number;
  cursor: string | undefined;
}

/**
 * What one backend does. `DrivenStore` has checked the arguments and turned lifetimes into whole
 * milliseconds. Whatever a driver throws, but for a `RangeError`, counts as an outage.
 */
export interface Driver {
  readonly kind: string;
  /** How long a call that touches one key or one page may take. Default: no limit. */
  readonly timeoutMs?: number;

  get(at: Address, how: { renewMs?: number; peek?: boolean }): Awaitable<Buffer | undefined>;
  set(at: Address, value: Buffer, lifeMs: number | undefined): Awaitable<void>;
  delete(at: Address): Awaitable<void>;
  /** `Infinity` if the key never expires, and `undefined` if it is missing. */
  remainingMs(at: Address): Awaitable<number | undefined>;
  /** Gives `undefined`, and changes nothing, unless the value and the sum are safe integers. */
  increment(at: Address, by: number, lifeMs: number | undefined): Awaitable<number | undefined>;
  deleteAll(space: string): Awaitable<void>;
  deleteExpired?(space: string): Awaitable<void>;
  keys?(space: string, page: PageRequest): Awaitable<StoreKeysPage>;
  close?(): Awaitable<void>;
}

/** The sum, for drivers that count in this process. */
export function addToCounter(value: Buffer | undefined, by: number): number | undefined {
  const text = value?.toString("latin1") ?? "0";
  if (!/^(0|-?[1-9]\d*)$/.test(text)) return undefined;
  const count = Number(text);
  return Number.isSafeInteger(count) && Number.isSafeInteger(count + by) ? count + by : undefined;
}

/** The moment, in milliseconds since 1970, at which a lifetime that starts now ends. */
export function endOf(lifeMs: number | undefined): number {
  return Date.now() + (lifeMs ?? Infinity);
}
