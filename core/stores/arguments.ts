import { inspect } from "node:util";
import { refuseUnknownOptions } from "../options.ts";

/** A thousand years: every backend can still write the date down. */
const LONGEST_LIFE = 1000 * 365 * 86_400;

export function checkedText(what: string, text: string): string {
  // Every lone surrogate has the same UTF-8 form, so two such keys would share one value.
  if (typeof text === "string" && !/\p{Surrogate}/u.test(text)) return text;
  throw new TypeError(`${what} must be well-formed text: ${inspect(text)}`);
}

/** `set(key, value, 60)` or `{ ttl: 60 }` would otherwise keep the value for ever, without a word. */
export function checkedOptions<T extends object>(
  method: string,
  options: T,
  known: readonly (keyof T & string)[],
): T {
  if (typeof options !== "object" || options === null) {
    throw new TypeError(`Options go in an object, such as { ${known[0]}: ${inspect(options)} }`);
  }
  refuseUnknownOptions(method, options, known);
  return options;
}

export function milliseconds(option: string, seconds: number | undefined): number | undefined {
  if (seconds === undefined) return undefined;
  if (typeof seconds === "number" && seconds > 0 && seconds <= LONGEST_LIFE) {
    return Math.ceil(seconds * 1000);
  }
  throw new RangeError(
    `${option} must be a positive number of seconds, of 1,000 years at most: ${inspect(seconds)}`,
  );
}

/** A cursor often comes back from a client, so a bad one is the caller's error and not an outage. */
export function refuseCursor(): never {
  throw new RangeError("cursor must be that of a page from this store");
}
