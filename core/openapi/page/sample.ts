import type { JsonSchema } from "../../schema/json-schema.ts";
import { lookUpReference } from "../reading.ts";

const FORMATS: Record<string, string> = {
  "date-time": "2030-01-01T12:00:00Z",
  date: "2030-01-01",
  email: "name@example.com",
  uri: "https://example.com/",
  uuid: "3f2b8c1e-5d4a-4c6b-9e7f-0a1b2c3d4e5f",
};

/** A starting point for a request body: the examples, else something for each required field. */
export function sampleOf(schema: JsonSchema, document: object, depth = 0): unknown {
  if (depth > 12) return null;
  const inner = (part: JsonSchema) => sampleOf(part, document, depth + 1);
  const [example] = Array.isArray(schema.examples) ? schema.examples : [];
  const stated: unknown = example ?? schema.default ?? schema.const ?? schema.enum?.[0];
  if (stated !== undefined) return stated;
  if (schema.$ref) return inner(lookUpReference(document, schema.$ref) as JsonSchema);
  const [option] = schema.anyOf ?? schema.oneOf ?? schema.allOf ?? [];
  switch ([schema.type].flat()[0]) {
    case "object": {
      const { properties = {}, required = Object.keys(properties) } = schema;
      return Object.fromEntries(required.map((name) => [name, inner(properties[name] ?? {})]));
    }
    case "array":
      if (schema.prefixItems) return schema.prefixItems.map(inner);
      return schema.minItems && typeof schema.items === "object" ? [inner(schema.items)] : [];
    case "string":
      return FORMATS[schema.format ?? ""] ?? "text";
    case "integer":
    case "number":
      return Math.min(Math.max(1, Number(schema.minimum ?? 1)), Number(schema.maximum ?? Infinity));
    case "boolean":
      return true;
    default:
      return option ? inner(option) : null;
  }
}
