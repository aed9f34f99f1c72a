import { inspect } from "node:util";
import { maskData } from "../secrets.ts";

const DEEPEST = 6;
const MOST_MEMBERS = 100;
const MOST_VALUES = 2000;
const LONGEST_STRING = 2000;

/** Any value as bounded JSON data. It calls no getter, and only names an instance of a class. */
export function plainValue(whole: unknown): unknown {
  let left = MOST_VALUES;

  function plain(value: unknown, open: readonly unknown[]): unknown {
    left--;
    if (typeof value !== "object" || value === null) return plainAtom(value);
    if (value instanceof Date || value instanceof RegExp) return inspect(value);
    if (value instanceof URL) return value.href;
    if (open.includes(value)) return "[circular]";
    const members = membersOf(value);
    if (!members) return `[${value.constructor?.name ?? "object"}]`;
    if (open.length >= DEEPEST || left <= 0) return "[…]";

    const entries: [string, unknown][] = [];
    for (const [key, inner] of members) {
      const isFull = entries.length === MOST_MEMBERS;
      entries.push(
        isFull ? ["…", "[more]"] : [String(plainAtom(key)), plain(inner, [...open, value])],
      );
      if (isFull) break;
    }
    const isList = Array.isArray(value) || value instanceof Set;
    return isList ? entries.map(([, inner]) => inner) : Object.fromEntries(entries);
  }

  return plain(whole, []);
}

/** A value on one line, masked unless revealed. `name` is what it stands under. */
export function valueText(value: unknown, name: string, reveal: boolean): string {
  const plain = plainValue(value);
  return JSON.stringify(reveal ? plain : maskData(plain, name));
}

function plainAtom(value: unknown): unknown {
  if (typeof value === "string") {
    return value.length > LONGEST_STRING ? `${value.slice(0, LONGEST_STRING)}…` : value;
  }
  if (typeof value === "function") return `[function ${value.name || "anonymous"}]`;
  const isJson = value === null || typeof value === "boolean" || Number.isFinite(value);
  return isJson ? value : inspect(value, { depth: -1, customInspect: false });
}

function membersOf(value: object): Iterable<readonly [unknown, unknown]> | undefined {
  if (Array.isArray(value) || value instanceof Map || value instanceof Set) return value.entries();
  if (![Object.prototype, null].includes(Object.getPrototypeOf(value))) return undefined;
  return Object.entries(Object.getOwnPropertyDescriptors(value))
    .filter(([, { enumerable }]) => enumerable)
    .map(([key, descriptor]) => [key, "value" in descriptor ? descriptor.value : "[getter]"]);
}
