import type fc from "fast-check";
import { inputSchemaOf, isJsonSchema, type SchemaSource } from "./contract/source-schema.ts";
import { invalidValues, validValues } from "./generate/arbitrary.ts";
import type { InvalidValue } from "./generate/breaches.ts";
import type { Json } from "./schema/json.ts";
import { stockAjvFor } from "./schema/stock-ajv.ts";

/** A fast-check arbitrary of valid wire values. For a JSON Schema, it prefers those that Ajv accepts too. */
export function arbitraryFor(source: SchemaSource): fc.Arbitrary<Json> {
  const schema = inputSchemaOf(source);
  return isJsonSchema(source) ? validValues(schema, stockAjvFor(source)) : validValues(schema);
}

/** A fast-check arbitrary of wire values that break one constraint, each with its name and place. */
export function invalidArbitraryFor(source: SchemaSource): fc.Arbitrary<InvalidValue> {
  return invalidValues(inputSchemaOf(source));
}
