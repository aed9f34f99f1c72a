import { childrenOf, isList, isObject, type Json, withValueAt } from "../schema/json.ts";

const HOST = /(example\.(com|org|net)|\.(test|example))\b\/?|\d+(\.\d+){3}|2001:0?db8:/i;

/**
 * Values a step simpler than `value`, the boldest steps first. Shrinking works on values alone,
 * so examples and boundary cases shrink just as random ones do; the caller keeps what still fits.
 */
export function* simpler(value: Json): Generator<Json> {
  if (value === true) yield false;
  else if (typeof value === "number") yield* simplerNumbers(value);
  else if (typeof value === "string") yield* simplerStrings(value);
  else if (isList(value)) yield* shorter(value);
  else if (isObject(value)) {
    for (const name of Object.keys(value)) yield withValueAt(value, [name], undefined);
  }
  for (const [key, child] of childrenOf(value)) {
    for (const candidate of simpler(child)) yield withValueAt(value, [key], candidate);
  }
}

function* simplerNumbers(value: number): Generator<number> {
  const size = Math.abs(value);
  const sign = Math.sign(value);
  const candidates = [
    0,
    1,
    Math.trunc(value),
    sign * 0.5,
    ...[1, 2, 3].map((places) => Number(value.toFixed(places))),
  ];
  for (let power = 1; power < size; power *= power < 1e6 ? 10 : power)
    candidates.push(sign * power);
  for (let gap = Math.trunc(size / 2), i = 0; gap >= 1 && i < 54; gap = Math.trunc(gap / 2), i++) {
    candidates.push(sign * (Math.trunc(size) - gap));
  }
  const digits = (number: number) => (Number.isInteger(number) ? 0 : String(number).length);
  const isSimpler = (other: number) =>
    digits(other) === digits(value) ? Math.abs(other) < size : digits(other) < digits(value);
  if (value < 0) yield size;
  yield* new Set(candidates.map((each) => each + 0).filter(isSimpler));
}

function* simplerStrings(text: string): Generator<string> {
  const characters = Array.from(text);
  const plain = "a".repeat(characters.length);
  // Cutting into a reserved host would make a real one of it.
  const [host = ""] = HOST.exec(text) ?? [];
  for (const each of shorter(characters)) {
    const candidate = each.join("");
    if (!/[.:]/.test(candidate) || candidate.includes(host)) yield candidate;
  }
  if (text !== plain) yield plain;
}

/** The list without a half, then without a quarter, and so on down to single items. */
function* shorter<Item>(items: readonly Item[]): Generator<Item[]> {
  for (let size = items.length; size >= 1; size = Math.floor(size / 2)) {
    const pieces = Math.min(Math.floor(items.length / size), items.length > 32 ? 2 : 32);
    for (let piece = 1; piece <= pieces; piece++)
      yield items.toSpliced(items.length - piece * size, size);
    if (pieces * size < items.length) yield items.slice(size);
  }
}
