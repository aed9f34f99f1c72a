import { ClientException } from "../exceptions.ts";

const MAX_NESTING = 256;

/** Refuses a parsed body that would overflow the stack of whatever walks it, or is not finite. */
export function checkParsed(value: unknown, depth = 1): void {
  if (typeof value === "number" && !Number.isFinite(value)) {
    throw new ClientException("The body holds a number that is out of range");
  }
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return;
  if (depth > MAX_NESTING) {
    throw new ClientException(`The body is nested more than ${MAX_NESTING} levels deep`);
  }
  if (Array.isArray(value)) for (const item of value) checkParsed(item, depth + 1);
  else for (const key in value) checkParsed((value as Record<string, unknown>)[key], depth + 1);
}
