import { z } from "zod";
import { type JsonSchema, LENIENT, REFINED } from "../json-schema.ts";
import { BIGINT } from "../text-values.ts";
import { type Constraint, constraintsOf, withParts } from "../zod-node.ts";
import type { WireShape } from "./wire-type.ts";

/** The JSON Schema of a type that has no parts. */
export function leafSchema({ kind, definition }: WireShape): JsonSchema {
  const { values } = definition.node;
  if (kind === "date") return { type: "string", format: "date-time" };
  if (kind === "bigint") return { type: "string", pattern: BIGINT.source };
  if (kind === "bytes") {
    return { type: "string", contentEncoding: "base64", pattern: z.core.regexes.base64.source };
  }
  if (kind === "unknown" || kind === "instance" || kind === "stream") return {};
  if (definition.kind === "undefined") return { not: {} };
  if (values) return valuesSchema(values);
  // The copy has no metadata, which the writer adds itself.
  const bare = withParts(definition.schema, {});
  const { $schema: _, ...schema } = z.toJSONSchema(bare, { unrepresentable: "any" });
  return schema as JsonSchema;
}

function valuesSchema(declared: readonly unknown[]): JsonSchema {
  const values = declared
    .filter((value) => value !== undefined)
    .map((value) => (typeof value === "bigint" ? String(value) : value));
  if (values.length === 0) return { not: {} };
  const [type, ...others] = new Set(
    values.map((value) => (value === null ? "null" : typeof value)),
  );
  return {
    ...(others.length === 0 && { type }),
    ...(values.length === 1 ? { const: values[0] } : { enum: values }),
  };
}

/** Formats that Zod checks by code, so that neither `format` nor `pattern` tells the whole story. */
const CODED_FORMATS = new Set(["url", "ipv6", "cidrv6", "jwt", "credit_card", "iban", "base64url"]);
const LOOSER_FORMATS = new Set(["url", "ipv6", "cidrv6", "duration", "hostname"]);

const hasFlags = ({ pattern }: Constraint) =>
  pattern instanceof RegExp && /[ims]/.test(pattern.flags);

/** Says where the decoder is stricter or looser than the keywords of a shape's schema. */
export function inexactness(shape: WireShape): JsonSchema {
  const { kind, definition } = shape;
  const constraints = constraintsOf(definition.schema);
  const some = (...checks: string[]) => constraints.some(({ check }) => checks.includes(check));
  // After `.trim()` or `.toLowerCase()`, the other checks see another text than was sent.
  const rewritesFirst = some("overwrite") && constraints.some(({ check }) => check !== "overwrite");
  const refined =
    some("custom", "property", "properties") ||
    rewritesFirst ||
    constraints.some(
      ({ format, pattern, check }) =>
        CODED_FORMATS.has(String(format)) || (check === "string_format" && !pattern),
    ) ||
    (["date", "bigint"].includes(kind) && constraints.length > 0) ||
    (kind === "set" && some("min_size", "size_equals")) ||
    kind === "instance" ||
    kind === "pipe" ||
    (shape.kind === "object" && shape.hooks?.decoded !== undefined);
  const lenient =
    definition.node.coerces === true ||
    rewritesFirst ||
    constraints.some((each) => LOOSER_FORMATS.has(String(each.format)) || hasFlags(each)) ||
    (kind === "set" && some("max_size", "size_equals")) ||
    (shape.kind === "pipe" && !shape.after);
  return { ...(refined && { [REFINED]: true }), ...(lenient && { [LENIENT]: true }) };
}
