import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { ValidationProblem } from "../http/exceptions.ts";

/** A Zod schema, or a model of any library that implements Standard Schema. */
export type Schema = StandardSchemaV1;

/** The type of the values that a schema gives. */
export type Infer<S> = S extends Schema ? StandardSchemaV1.InferOutput<S> : never;

/** A value read from a request, or everything that is wrong with it. */
export type Decoded<T = unknown> =
  | { ok: true; value: T }
  | { ok: false; problems: ValidationProblem[] };

export function isSchema(value: unknown): value is Schema {
  // An ArkType model is a function.
  const canBe = typeof value === "function" || (typeof value === "object" && value !== null);
  return canBe && "~standard" in value;
}
