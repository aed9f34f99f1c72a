import { inspect } from "node:util";
import type { Awaitable } from "../awaitable.ts";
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

/** A thousand years: every backend can still write the date down. */
const LONGEST_LIFE = 1000 * 365 * 86_400;

/** What the built-in stores share: checked arguments, namespaces, deadlines and one outage error. */
export class DrivenStore implements Store {
  readonly kind: string;
  readonly canListKeys: boolean;
  readonly #driver: Driver;
  readonly #space: string;

  constructor(driver: Driver, space = "") {
    this.kind = driver.kind;
    this.canListKeys = driver.keys !== undefined;
    this.#driver = driver;
    this.#space = space;
  }

  async get(key: string, options: StoreGetOptions = {}): Promise<Buffer | undefined> {
    const at = this.#address(key);
    const { renewFor, peek } = checkedOptions(options, "renewFor");
    const renewMs = milliseconds("renewFor", renewFor);
    return this.#promptly(() => this.#driver.get(at, { renewMs, peek }));
  }

  async set(key: string, value: string | Uint8Array, options: StoreSetOptions = {}): Promise<void> {
    const at = this.#address(key);
    const lifeMs = milliseconds("expiresIn", checkedOptions(options, "expiresIn").expiresIn);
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
    const { by = 1, expiresIn } = checkedOptions(options, "by");
    if (!Number.isSafeInteger(by)) throw new RangeError(`by must be an integer: ${inspect(by)}`);
    const lifeMs = milliseconds("expiresIn", expiresIn);
    const sum = await this.#promptly(() => this.#driver.increment(at, by, lifeMs));
    if (sum !== undefined) return sum;
    throw new RangeError(`Cannot increment "${key}": its value or the sum is not a safe integer`);
  }

  async keys(options: StoreKeysOptions = {}): Promise<StoreKeysPage> {
    const { prefix = "", limit = 1000, cursor } = checkedOptions(options, "prefix");
    if (!Number.isSafeInteger(limit) || limit < 1) {
      throw new RangeError(`limit must be a positive integer: ${inspect(limit)}`);
    }
    const list = this.#driver.keys?.bind(this.#driver);
    if (!list) throw new Error(`A ${this.kind} store cannot list its keys`);
    return this.#promptly(() => list(this.#space, { prefix, limit, cursor }));
  }

  withNamespace(name: string): Store {
    return new DrivenStore(this.#driver, this.#space + spaceOf(name));
  }

  async close(): Promise<void> {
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
    try {
      return await action();
    } catch (error) {
      throw error instanceof RangeError ? error : new StoreUnavailableException(this.kind, error);
    }
  }
}

/** A namespace's name as one segment of `Address.space`. */
function spaceOf(name: string): string {
  if (name === "") throw new RangeError("A namespace needs a name");
  return `/${encodeURIComponent(checkedText("A namespace", name))}`;
}

function checkedText(what: string, text: string): string {
  // Every lone surrogate has the same UTF-8 form, so two such keys would share one value.
  if (typeof text === "string" && !/\p{Surrogate}/u.test(text)) return text;
  throw new TypeError(`${what} must be well-formed text: ${inspect(text)}`);
}

/** `set(key, value, 60)` would otherwise keep the value for ever, without a word. */
function checkedOptions<T>(options: T, likely: keyof T & string): T {
  if (typeof options === "object") return options;
  throw new TypeError(`Options go in an object, such as { ${likely}: ${inspect(options)} }`);
}

function milliseconds(option: string, seconds: number | undefined): number | undefined {
  if (seconds === undefined) return undefined;
  if (typeof seconds === "number" && seconds > 0 && seconds <= LONGEST_LIFE) {
    return Math.ceil(seconds * 1000);
  }
  throw new RangeError(
    `${option} must be a positive, finite number of seconds: ${inspect(seconds)}`,
  );
}
