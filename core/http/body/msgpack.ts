import { isUtf8 } from "node:buffer";
import { ClientException, HttpException } from "../exceptions.ts";
import { asBuffer } from "./bytes.ts";
import { msgpack } from "./msgpack-library.ts";
import { nestedTooDeeply } from "./nesting.ts";

export function parseMessagePack(bytes: Uint8Array, maxNesting: number): unknown {
  const { decode } = msgpack();
  let value: unknown;
  try {
    checkFraming(asBuffer(bytes), maxNesting);
    value = decode(bytes, { useBigInt64: true });
  } catch (error) {
    if (error instanceof HttpException) throw error;
    const cause = String(error).includes("__proto__") ? ": a key is named __proto__" : "";
    throw new ClientException(`The body is not valid MessagePack${cause}`);
  }
  return usable(value);
}

/** Refuses what no reply could hold, and changes the rest in place. */
function usable(value: unknown): unknown {
  // Encoders write any integer past 32 bits in 64. Only those that a number would round stay big.
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  if ((typeof value === "number" || value instanceof Date) && !Number.isFinite(Number(value))) {
    throw new ClientException("The body holds a number or a timestamp that is out of range");
  }
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return value;
  if (value instanceof msgpack().ExtData) {
    throw new ClientException(`The body holds the unknown MessagePack extension ${value.type}`);
  }
  const items = value as Record<string | number, unknown>;
  if (Array.isArray(value)) for (let at = 0; at < value.length; at++) items[at] = usable(items[at]);
  else for (const key in items) items[key] = usable(items[key]);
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
 * It also makes up characters for a string that is not UTF-8.
 */
function checkFraming(bytes: Buffer, maxNesting: number): void {
  /** For each open list or map: how many values will still be owed when it ends. */
  const open: number[] = [];
  for (let at = 0, owed = 1; owed > 0;) {
    if (owed-- > bytes.length - at) throw new RangeError("The body is shorter than it claims");
    const head = bytes.readUInt8(at++);
    const [sizeBytes, fixed, values] = layoutOf(head);
    const size = sizeBytes > 0 ? bytes.readUIntBE(at, sizeBytes) : values && head & 0xf;
    const start = at + sizeBytes;
    at = start + fixed + (values === 0 ? size : 0);
    if (isString(head)) checkText(bytes, start, Math.min(at, bytes.length));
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

function isString(head: number): boolean {
  return head >> 5 === 0b101 || (head >= 0xd9 && head <= 0xdb);
}

function checkText(bytes: Buffer, start: number, end: number): void {
  // Most strings are short and ASCII, and a native call for each would cost more than decoding it.
  let at = start;
  while (at < end && (bytes[at] ?? 0) < 0x80) at++;
  if (at < end && !isUtf8(bytes.subarray(at, end))) {
    throw new ClientException("The body holds a string that is not valid UTF-8");
  }
}
