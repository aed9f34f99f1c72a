import { ClientException } from "../exceptions.ts";
import { checkParsed } from "./nesting.ts";

export async function parseMessagePack(bytes: Uint8Array): Promise<unknown> {
  const { decode } = await import("@msgpack/msgpack");
  let value: unknown;
  try {
    checkClaims(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
    value = decode(bytes, { useBigInt64: true });
  } catch {
    throw new ClientException("The body is not valid MessagePack");
  }
  checkParsed(value);
  return withSafeIntegers(value);
}

/** Encoders write any integer past 32 bits in 64. Only those that a number would round stay big. */
function withSafeIntegers(value: unknown): unknown {
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return value;
  for (const [key, item] of Object.entries(value)) Reflect.set(value, key, withSafeIntegers(item));
  return value;
}

/** From 0xc4 on: the bytes that give a length, the fixed bytes after them, and values per unit. */
const LAYOUTS: readonly (readonly [sizeBytes: number, fixed: number, values: number])[] = [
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
function checkClaims(bytes: Buffer): void {
  for (let at = 0, owed = 1; owed > 0; owed--) {
    if (owed > bytes.length - at) throw new RangeError("The body is shorter than it claims");
    const head = bytes.readUInt8(at++);
    const [sizeBytes, fixed, values] = LAYOUTS[head - 0xc4] ?? [0, 0, 0];
    const size = sizeBytes > 0 ? bytes.readUIntBE(at, sizeBytes) : 0;
    at += sizeBytes + fixed + (values === 0 ? size : 0);
    owed += size * values;
    if (head >> 4 === 0x8) owed += (head & 0xf) * 2;
    else if (head >> 4 === 0x9) owed += head & 0xf;
    else if (head >> 5 === 0b101) at += head & 0x1f;
  }
}
