import { ConfigurationError } from "../configuration-error.ts";
import { didYouMean } from "../suggest.ts";
import { type Mark, requireZod, withTags, type ZodSchema } from "./zod-node.ts";

const MARKS: readonly Mark[] = ["read-only", "write-only", "private"];

/**
 * Says which way a field travels: `read-only` only in responses, `write-only` only in requests,
 * `private` in neither. It holds with or without a DTO, and leaves the given schema unchanged.
 */
export function mark<S extends ZodSchema>(schema: S, as: Mark): S {
  requireZod(schema, "mark()");
  if (!MARKS.includes(as)) {
    throw new ConfigurationError(
      `"${as}" is not a mark; use ${MARKS.join(", ")}.${didYouMean(String(as), MARKS)}`,
    );
  }
  return withTags(schema, { mark: as });
}

/** Marks add up: what may be neither read nor written is private. */
export function stricterMark(one: Mark | undefined, other: Mark | undefined): Mark | undefined {
  return one && other && one !== other ? "private" : (one ?? other);
}
