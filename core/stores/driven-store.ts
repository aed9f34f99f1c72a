import { inspect } from "node:util";
import type { Awaitable } from "../awaitable.ts";
import { checkedOptions, checkedText, milliseconds } from "./arguments.ts";
import { withDeadline } from "./deadline.ts";
import type { Address, Driver } from "./driver.ts";
import {
  StoreUnavailableException,
  type Store,
  type StoreGetOptions,
  type StoreIncrementOptions,
  type StoreKeysOptions,
  type StoreKeysPage,
  type StoreSetOptions,
} from "./store.ts";

/** What the built-in stores share: checked arguments, namespaces, deadlines and one outage error. */
export class DrivenStore implements Store {
  readonly kind: string;
  readonly canListKeys: boolean;
  readonly #driver: Driver;
  readonly #space: string;
  /** The calls under way, in every namespace. */
  readonly #running: Set<Promise<unknown>>;

  constructor(driver: Driver, space = "", running = new Set<Promise<unknown>>()) {
    this.kind = driver.kind;
    this.canListKeys = driver.keys !== undefined;
    this.#driver = driver;
    this.#space = space;
    this.#running = running;
  }

  async get(key: string, options: StoreGetOptions = {}): Promise<Buffer | undefined> {
    const at = this.#address(key);
    const { renewFor, peek } = checkedOptions("A store's get", options, ["renewFor", "peek"]);
    const renewMs = milliseconds("renewFor", renewFor);
    return this.#promptly(() => this.#driver.get(at, { renewMs, peek }));
  }

  async set(key: string, value: string | Uint8Array, options: StoreSetOptions = {}): Promise<void> {
    const at = this.#address(key);
    const { expiresIn } = checkedOptions("A store's set", options, ["expiresIn"]);
    const lifeMs = milliseconds("expiresIn", expiresIn);
    if (typeof value !== "string" && !(value instanceof Uint8Array)) {
      throw new TypeError(`A store holds text or bytes. Serialise the value for "${key}" first.`);
    }
    const copy = Buffer.from(value);
    return this.#promptly(() => this.#driver.set(at, copy, lifeMs));
  }

  async delete(key: string): Promise<void> {
    const at = this.#address(key);
    return this.#promptly(() => this.#driver.delete(at));
  }

  deleteAll(): Promise<void> {
    return this.#call(() => this.#driver.deleteAll(this.#space));
  }

  deleteExpired(): Promise<void> {
    return this.#call(() => this.#driver.deleteExpired?.(this.#space));
  }

  async exists(key: string): Promise<boolean> {
    return (await this.#remainingMs(key)) !== undefined;
  }

  async expiresIn(key: string): Promise<number | undefined> {
    const remaining = await this.#remainingMs(key);
    return remaining === undefined || remaining === Infinity ? undefined : remaining / 1000;
  }

  async increment(key: string, options: StoreIncrementOptions = {}): Promise<number> {
    const at = this.#address(key);
    const { by = 1, expiresIn } = checkedOptions("A store's increment", options, [
      "by",
      "expiresIn",
    ]);
    if (!Number.isSafeInteger(by)) throw new RangeError(`by must be an integer: ${inspect(by)}`);
    const lifeMs = milliseconds("expiresIn", expiresIn);
    const sum = await this.#promptly(() => this.#driver.increment(at, by, lifeMs));
    if (sum !== undefined) return sum;
    throw new RangeError(`Cannot increment "${key}": its value or the sum is not a safe integer`);
  }

  async keys(options: StoreKeysOptions = {}): Promise<StoreKeysPage> {
    checkedOptions("A store's keys", options, ["prefix", "limit", "cursor"]);
    const { limit = 1000 } = options;
    const prefix = checkedText("prefix", options.prefix ?? "");
    const cursor = checkedText("cursor", options.cursor ?? "") || undefined;
    if (!Number.isSafeInteger(limit) || limit < 1) {
      throw new RangeError(`limit must be a positive integer: ${inspect(limit)}`);
    }
    const list = this.#driver.keys?.bind(this.#driver);
    if (!list) throw new Error(`A ${this.kind} store cannot list its keys`);
    return this.#promptly(() => list(this.#space, { prefix, limit, cursor }));
  }

  withNamespace(name: string): Store {
    return new DrivenStore(this.#driver, this.#space + spaceOf(name), this.#running);
  }

  async close(): Promise<void> {
    // A call of several steps would connect again for its next one, and keep the process alive.
    await Promise.allSettled(this.#running);
    await this.#driver.close?.();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #address(key: string): Address {
    return { space: this.#space, key: checkedText("A store's key", key) };
  }

  #remainingMs(key: string): Promise<number | undefined> {
    const at = this.#address(key);
    return this.#promptly(() => this.#driver.remainingMs(at));
  }

  #promptly<T>(action: () => Awaitable<T>): Promise<T> {
    const { timeoutMs } = this.#driver;
    return this.#call(timeoutMs === undefined ? action : () => withDeadline(action(), timeoutMs));
  }

  async #call<T>(action: () => Awaitable<T>): Promise<T> {
    let call;
    try {
      call = action();
      if (call instanceof Promise) this.#running.add(call);
      return await call;
    } catch (error) {
      throw error instanceof RangeError ? error : new StoreUnavailableException(this.kind, error);
    } finally {
      if (call instanceof Promise) this.#running.delete(call);
    }
  }
}

/** A namespace's name as one segment of `Address.space`. */
function spaceOf(name: string): string {
  if (name === "") throw new RangeError("A namespace needs a name");
  return `/${encodeURIComponent(checkedText("A namespace", name))}`;
}
