import type fc from "fast-check";
import { invalidValues, validValues } from "./generate/arbitrary.ts";
import type { InvalidValue } from "./generate/breaches.ts";
import { directed } from "./schema/direction.ts";
import type { Json } from "./schema/json.ts";
import { linkSchema } from "./schema/link.ts";

/** A fast-check arbitrary of valid wire values. */
export function arbitraryFor(source: object | boolean): fc.Arbitrary<Json> {
  return validValues(directed(linkSchema(source as Json), "request"));
}

/** A fast-check arbitrary of wire values that break one constraint, each with its name and place. */
export function invalidArbitraryFor(source: object | boolean): fc.Arbitrary<InvalidValue> {
  return invalidValues(directed(linkSchema(source as Json), "request"));
}
