import { ClientException, HttpException } from "../exceptions.ts";
import { withFiniteNumbers } from "./json.ts";
import { nestedTooDeeply } from "./nesting.ts";

export async function parseMessagePack(bytes: Uint8Array, maxNesting: number): Promise<unknown> {
  const { decode } = await import("@msgpack/msgpack");
  let value: unknown;
  try {
    checkClaims(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), maxNesting);
    value = decode(bytes, { useBigInt64: true });
  } catch (error) {
    if (error instanceof HttpException) throw error;
    throw new ClientException("The body is not valid MessagePack");
  }
  return withSafeIntegers(withFiniteNumbers(value));
}

/** Encoders write any integer past 32 bits in 64. Only those that a number would round stay big. */
function withSafeIntegers(value: unknown): unknown {
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return value;
  const entries = Array.isArray(value) ? value.entries() : Object.entries(value);
  for (const [key, item] of entries) Reflect.set(value, key, withSafeIntegers(item));
  return value;
}

/** The bytes that give a length, the fixed bytes after them, and the values per unit of length. */
type Layout = readonly [sizeBytes: number, fixed: number, values: number];

/** From 0xc4 on. */
const LAYOUTS: readonly Layout[] = [
  ...[1, 2, 4].map((size) => [size, 0, 0] as const), // bin
  ...[1, 2, 4].map((size) => [size, 1, 0] as const), // ext
  ...[4, 8, 1, 2, 4, 8, 1, 2, 4, 8, 2, 3, 5, 9, 17].map((fixed) => [0, fixed, 0] as const), // numbers, fixext
  ...[1, 2, 4].map((size) => [size, 0, 0] as const), // str
  ...[2, 4].map((size) => [size, 0, 1] as const), // array
  ...[2, 4].map((size) => [size, 0, 2] as const), // map
];

/**
 * The decoder allocates each list at the length that it claims, so a few nested false claims
 * would exhaust the memory. Every value that is owed needs at least one of the bytes left.
 */
function checkClaims(bytes: Buffer, maxNesting: number): void {
  /** For each open list or map: how many values will still be owed when it ends. */
  const open: number[] = [];
  for (let at = 0, owed = 1; owed > 0;) {
    if (owed-- > bytes.length - at) throw new RangeError("The body is shorter than it claims");
    const head = bytes.readUInt8(at++);
    const [sizeBytes, fixed, values] = layoutOf(head);
    const size = sizeBytes > 0 ? bytes.readUIntBE(at, sizeBytes) : values && head & 0xf;
    at += sizeBytes + fixed + (values === 0 ? size : 0);
    if (values > 0 && open.push(owed) > maxNesting) throw nestedTooDeeply(maxNesting);
    owed += size * values;
    while (open.at(-1) === owed) open.pop();
  }
}

function layoutOf(head: number): Layout {
  if (head >> 4 === 0x8) return [0, 0, 2]; // fixmap
  if (head >> 4 === 0x9) return [0, 0, 1]; // fixarray
  if (head >> 5 === 0b101) return [0, head & 0x1f, 0]; // fixstr
  return (head >= 0xc4 && LAYOUTS[head - 0xc4]) || [0, 0, 0];
}
