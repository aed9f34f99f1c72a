import { findTypeEncoder, type SchemaContext } from "../context.ts";
import { setOwn } from "./draft.ts";
import { type Encode, MAX_DEPTH, tooDeep, Unencodable, within } from "./encoding-error.ts";

/** What `JSON.stringify` would turn into null, or refuse without saying where, is an error. */
export function encodePrimitive(value: unknown): unknown {
  switch (typeof value) {
    case "number":
      if (!Number.isFinite(value))
        throw new Unencodable(
          `is ${value}, which JSON cannot hold. Look for a division by zero or a failed conversion, or send null`,
        );
      return value;
    case "bigint":
      return String(value);
    case "function":
    case "symbol":
      return undefined;
    default:
      return value;
  }
}

/** What an object says it should be sent as, or the object itself. */
export function simplify(value: object, context: SchemaContext): unknown {
  const encoder = findTypeEncoder(Object.getPrototypeOf(value), context);
  if (encoder) return encoder(value);
  if (value instanceof Date) {
    if (Number.isNaN(value.getTime())) throw new Unencodable("is an invalid date");
    return value.toISOString();
  }
  if (value instanceof Uint8Array) {
    return Buffer.from(value.buffer, value.byteOffset, value.length).toString("base64");
  }
  return "toJSON" in value && typeof value.toJSON === "function" ? value.toJSON() : value;
}

export function encodeItems(
  holder: Iterable<unknown>,
  depth: number,
  encode: (item: unknown, depth: number, index: number) => unknown,
): unknown[] {
  if (depth > MAX_DEPTH) throw tooDeep();
  const items: unknown[] = [];
  try {
    for (const item of holder) items.push(encode(item, depth + 1, items.length) ?? null);
  } catch (error) {
    throw within(error, holder, items.length);
  }
  return items;
}

export function encodeEntries(
  holder: object,
  entries: Iterable<readonly [unknown, unknown]>,
  depth: number,
  encode: Encode,
  plain: Record<string, unknown> = {},
): Record<string, unknown> {
  if (depth > MAX_DEPTH) throw tooDeep();
  for (const [key, item] of entries) {
    try {
      const encoded = encode(item, depth + 1);
      if (encoded !== undefined) setOwn(plain, String(key), encoded);
    } catch (error) {
      throw within(error, holder, String(key));
    }
  }
  return plain;
}

/** Chooses a typed encoder for an object that it recognises. */
export type Recognise = (value: object) => Encode | undefined;

/** Encodes a value whose type is not declared. */
export function generalEncoder(context: SchemaContext, recognise?: Recognise): Encode {
  const encode: Encode = (value, depth) => {
    if (typeof value !== "object" || value === null) return encodePrimitive(value);
    const typed = recognise?.(value);
    if (typed) return typed(value, depth);
    const simple = simplify(value, context);
    if (simple === value) return encodeContainer(value, depth);
    if (depth > MAX_DEPTH) throw tooDeep();
    return encode(simple, depth + 1);
  };
  const encodeContainer = (value: object, depth: number) => {
    if (Array.isArray(value)) return encodeItems(value, depth, encode);
    if (value instanceof Map && [...value.keys()].every(isTextKey)) {
      return encodeEntries(value, value, depth, encode);
    }
    if (Symbol.iterator in value) return encodeItems(value as Iterable<unknown>, depth, encode);
    if (value instanceof Promise) throw new Unencodable("is a promise; await it first");
    if (value instanceof Blob || Symbol.asyncIterator in value) {
      throw new Unencodable("is a file or a stream, which JSON cannot hold");
    }
    return encodeEntries(value, Object.entries(value), depth, encode);
  };
  return encode;
}

const isTextKey = (key: unknown) => typeof key === "string" || typeof key === "number";
