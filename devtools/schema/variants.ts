import { lookUpReference } from "../../core/openapi/reading.ts";
import type { JsonSchema } from "../../core/schema/json-schema.ts";

/** One form that a value may take: no reference or choice at its top, one type, one constant. */
export interface Variant extends JsonSchema {
  type?: string;
}

const LOWER = ["minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties"];
const UPPER = ["maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties"];
const BOUNDS = Object.entries({ exclusiveMinimum: "minimum", exclusiveMaximum: "maximum" });

export function variantsOf(
  schema: JsonSchema | boolean | undefined,
  document: object,
  open: readonly string[] = [],
): Variant[] {
  if (typeof schema !== "object") return schema === false ? [] : [{}];
  const { $ref, anyOf, oneOf, allOf = [], nullable, ...own } = schema;
  if (JSON.stringify(own.not) === "{}" || ($ref !== undefined && open.includes($ref))) return [];
  const expand = (part: JsonSchema) => variantsOf(part, document, $ref ? [...open, $ref] : open);
  const choices = [
    ...($ref === undefined ? [] : [expand(lookUpReference(document, $ref) as JsonSchema)]),
    ...[anyOf, oneOf].flatMap((options) => (options ? [options.flatMap(expand)] : [])),
    ...allOf.map(expand),
  ];
  const variants = choices.reduce(
    (all, next) => all.flatMap((one) => next.flatMap((other) => both(one, other))),
    split(withNumericBounds(own)),
  );
  // OpenAPI 3.0's way to allow null.
  return nullable === true ? [...variants, { type: "null" }] : variants;
}

/** In OpenAPI 3.0, `exclusiveMinimum` is a flag on `minimum`, and likewise for the maximum. */
function withNumericBounds(schema: JsonSchema): JsonSchema {
  const copy: Record<string, unknown> = { ...schema };
  for (const [exclusive, inclusive] of BOUNDS) {
    const flag = copy[exclusive];
    if (typeof flag !== "boolean") continue;
    delete copy[exclusive];
    if (!flag || !(inclusive in copy)) continue;
    copy[exclusive] = copy[inclusive];
    delete copy[inclusive];
  }
  return copy;
}

function split({ enum: listed, type, ...rest }: JsonSchema): Variant[] {
  const values = "const" in rest ? [rest.const] : listed;
  if (values) return values.map((value) => ({ type: typeOf(value), const: value }));
  const types = [type ?? (rest.properties ? "object" : undefined)].flat();
  return types.map((each) => (each === undefined ? rest : { ...rest, type: each }));
}

function typeOf(value: unknown): string {
  if (value === null) return "null";
  if (Array.isArray(value)) return "array";
  return Number.isInteger(value) ? "integer" : typeof value;
}

export function isTypeWithin(inner: string | undefined, outer: string | undefined): boolean {
  return outer === undefined || inner === outer || (inner === "integer" && outer === "number");
}

/** What two variants allow together, if anything. */
function both(one: Variant, other: Variant): Variant[] {
  const narrower = isTypeWithin(one.type, other.type) ? one : other;
  if (![one, other].every(({ type }) => isTypeWithin(narrower.type, type))) return [];
  if ("const" in one && "const" in other && one.const !== other.const) return [];
  const merged: Variant = { ...one, ...other, type: narrower.type };
  for (const keyword of [...LOWER, ...UPPER].filter((each) => each in one && each in other)) {
    const tightest = LOWER.includes(keyword) ? Math.max : Math.min;
    merged[keyword] = tightest(Number(one[keyword]), Number(other[keyword]));
  }
  if (one.required && other.required) merged.required = [...one.required, ...other.required];
  if (one.properties && other.properties) {
    merged.properties = { ...one.properties, ...other.properties };
    for (const [name, field] of Object.entries(one.properties)) {
      const twin = other.properties[name];
      if (twin) merged.properties[name] = { allOf: [field, twin] };
    }
  }
  return [merged];
}
