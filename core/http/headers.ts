import { validateHeaderName, validateHeaderValue } from "node:http";

type HeaderValue = string | number | readonly string[];

/** Headers as a record or as pairs. A header whose value is `undefined` is left out. */
export type HeadersInput =
  | Readonly<Record<string, HeaderValue | undefined>>
  | Iterable<readonly [string, string]>;

/**
 * Case-insensitive headers, read and written like the Web's `Headers` at a fraction of the cost.
 * A name or value that HTTP cannot carry is refused when it is set, with or without a socket.
 */
export class HeaderMap implements Iterable<[string, string]> {
  /** Lower-case names in the order set. For the few that a message has, a list beats a `Map`. */
  readonly #names: string[] = [];
  /** Only `set-cookie` holds a list: its values cannot be joined (RFC 6265, section 3). */
  readonly #values: (string | string[])[] = [];

  constructor(init?: HeadersInput) {
    if (init) this.merge(init);
  }

  /** @internal For headers that an HTTP parser has already checked, lower-cased and joined. */
  static fromParsed(parsed: Readonly<Record<string, string | string[] | undefined>>): HeaderMap {
    const headers = new HeaderMap();
    for (const name in parsed) {
      const value = parsed[name];
      if (value === undefined) continue;
      headers.#names.push(name);
      headers.#values.push(value);
    }
    return headers;
  }

  get(name: string): string | null {
    const value = this.#find(name.toLowerCase()) ?? null;
    return Array.isArray(value) ? value.join(", ") : value;
  }

  getSetCookie(): string[] {
    return [this.#find("set-cookie") ?? []].flat();
  }

  has(name: string): boolean {
    return this.#names.includes(name.toLowerCase());
  }

  set(name: string, value: string | number): void {
    this.setUnchecked(name.toLowerCase(), checked(name, value));
  }

  /** @internal For a lower-case name and a value that are known to be fit for the wire. */
  setUnchecked(key: string, value: string | string[]): void {
    const at = this.#names.indexOf(key);
    this.#values[at < 0 ? this.#names.push(key) - 1 : at] = value;
  }

  append(name: string, value: string | number): void {
    const key = name.toLowerCase();
    const text = checked(name, value);
    const present = this.#find(key);
    if (present === undefined) this.setUnchecked(key, text);
    else if (key === "set-cookie") this.setUnchecked(key, [present, text].flat());
    else this.setUnchecked(key, [present, text].join(key === "cookie" ? "; " : ", "));
  }

  delete(name: string): void {
    const at = this.#names.indexOf(name.toLowerCase());
    if (at < 0) return;
    this.#names.splice(at, 1);
    this.#values.splice(at, 1);
  }

  /** Takes in other headers. They replace those of the same name, except that cookies add up. */
  merge(other: HeadersInput): void {
    if (other instanceof HeaderMap && other.#names.length === 0) return;
    const entries = Symbol.iterator in other ? other : Object.entries(other);
    const replaced = new Set(["set-cookie"]);
    for (const [name, value] of entries) {
      if (value === undefined || value === null) continue;
      const key = name.toLowerCase();
      if (!replaced.has(key)) this.delete(key);
      replaced.add(key);
      if (typeof value === "object") for (const each of value) this.append(name, each);
      else this.append(name, value);
    }
  }

  /** Lower-case names with their values; each `set-cookie` is a pair of its own. */
  *[Symbol.iterator](): IterableIterator<[string, string]> {
    for (const [name, value] of this.#entries()) {
      if (Array.isArray(value)) for (const each of value) yield [name, each];
      else yield [name, value];
    }
  }

  /** @internal Names and values in turn, as `node:http` takes them. */
  toRaw(): (string | string[])[] {
    const raw: (string | string[])[] = [];
    this.#names.forEach((name, at) => raw.push(name, this.#values[at] ?? ""));
    return raw;
  }

  toJSON(): Record<string, string | string[]> {
    return Object.fromEntries(this.#entries());
  }

  [Symbol.for("nodejs.util.inspect.custom")](): object {
    return this.toJSON();
  }

  #find(key: string): string | string[] | undefined {
    const at = this.#names.indexOf(key);
    return at < 0 ? undefined : this.#values[at];
  }

  #entries(): [string, string | string[]][] {
    return this.#names.map((name, at) => [name, this.#values[at] ?? ""]);
  }
}

const PLAIN_NAME = /^[\w-]+$/;
const PLAIN_VALUE = /^[!-~](?:[ -~]*[!-~])?$/;

function checked(name: string, value: string | number): string {
  const text = String(value);
  if (PLAIN_NAME.test(name) && PLAIN_VALUE.test(text)) return text;
  validateHeaderName(name);
  validateHeaderValue(name, text);
  // A parser drops the blanks around a value (RFC 9110, section 5.5).
  return text.replace(/^[\t ]+|(?<![\t ])[\t ]+$/g, "");
}
