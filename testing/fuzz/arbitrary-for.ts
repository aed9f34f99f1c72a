import type fc from "fast-check";
import { inputSchemaOf, type SchemaSource } from "./contract/source-schema.ts";
import { invalidValues, validValues } from "./generate/arbitrary.ts";
import type { InvalidValue } from "./generate/breaches.ts";
import type { Json } from "./schema/json.ts";

/** A fast-check arbitrary of valid wire values. */
export function arbitraryFor(source: SchemaSource): fc.Arbitrary<Json> {
  return validValues(inputSchemaOf(source));
}

/** A fast-check arbitrary of wire values that break one constraint, each with its name and place. */
export function invalidArbitraryFor(source: SchemaSource): fc.Arbitrary<InvalidValue> {
  return invalidValues(inputSchemaOf(source));
}
