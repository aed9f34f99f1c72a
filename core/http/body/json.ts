import { ClientException } from "../exceptions.ts";
import { DEFAULT_LIMITS } from "../limits.ts";
import { charsetOf, refuseCompressed } from "./media-type.ts";
import { checkNesting } from "./nesting.ts";
import type { BodySource } from "./source.ts";
import { decodeText, utf16Order } from "./text.ts";

/** The text of a JSON body, which is within the limit on nesting but may be malformed. */
export function jsonText(bytes: Uint8Array, source: Pick<BodySource, "headers" | "limit">): string {
  refuseCompressed(source.headers);
  const text = decodeText(bytes, utf16Order(bytes) ?? charsetOf(source.headers));
  checkNesting(text, source.limit("maxNesting"));
  return text;
}

/** Parses JSON that came from elsewhere than a body, with every check that a body gets. */
export function parseJson(text: string, maxNesting = DEFAULT_LIMITS.maxNesting): unknown {
  checkNesting(text, maxNesting);
  return withFiniteNumbers(parseSyntax(text));
}

export function parseSyntax(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    // The engine's message quotes the body, which may hold a password.
    const position = / at position \d+/.exec(String(error))?.[0] ?? "";
    throw new ClientException(`The body is not valid JSON${position}`);
  }
}

/** `1e999` parses as `Infinity`, which no reply could hold. */
export function withFiniteNumbers(value: unknown): unknown {
  if (typeof value === "number" && !Number.isFinite(value)) {
    throw new ClientException("The body holds a number that is out of range");
  }
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) for (const item of value) withFiniteNumbers(item);
  else for (const key in value) withFiniteNumbers((value as Record<string, unknown>)[key]);
  return value;
}
