import { ClientException } from "../exceptions.ts";
import { checkParsed } from "./nesting.ts";

export async function parseMessagePack(bytes: Uint8Array): Promise<unknown> {
  const { decode } = await import("@msgpack/msgpack");
  let value: unknown;
  try {
    // A list is allocated at the length that it claims, which cannot honestly pass the body's.
    value = decode(bytes, { maxArrayLength: bytes.length, useBigInt64: true });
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
