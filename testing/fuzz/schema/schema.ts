import type { Json } from "./json.ts";
import { memo } from "./memo.ts";

export const TYPES = ["string", "integer", "number", "boolean", "object", "array", "null"] as const;
export type JsonType = (typeof TYPES)[number];

export const LIMITS = [
  "minimum",
  "maximum",
  "exclusiveMinimum",
  "exclusiveMaximum",
  "multipleOf",
  "minLength",
  "maxLength",
  "minItems",
  "maxItems",
  "minContains",
  "maxContains",
  "minProperties",
  "maxProperties",
] as const;
export type Limit = (typeof LIMITS)[number];

/** The keywords that hold one subschema, a list of them, and a map of them. */
export const SINGLES = [
  "not",
  "if",
  "then",
  "else",
  "items",
  "contains",
  "unevaluatedItems",
  "additionalProperties",
  "unevaluatedProperties",
  "propertyNames",
] as const;
export const LISTS = ["allOf", "anyOf", "oneOf", "prefixItems"] as const;
export const MAPS = ["properties", "patternProperties", "dependentSchemas"] as const;

type Applicators<Child> = { [Keyword in (typeof SINGLES)[number]]?: Child } & {
  [Keyword in (typeof LISTS)[number]]?: readonly Child[];
} & { [Keyword in (typeof MAPS)[number]]?: Readonly<Record<string, Child>> };

/** A JSON Schema of any dialect, in the terms of draft 2020-12 and with its references linked. */
export interface Schema extends Applicators<Schema>, Partial<Record<Limit, number>> {
  /** Lazy, because references form cycles and most of a large document is never needed. */
  ref?: () => Schema;
  type?: readonly JsonType[];
  enum?: readonly Json[];
  pattern?: string;
  format?: string;
  contentMediaType?: string;
  uniqueItems?: boolean;
  required?: readonly string[];
  dependentRequired?: Readonly<Record<string, readonly string[]>>;
  default?: Json;
  examples?: readonly Json[];
  readOnly?: boolean;
  writeOnly?: boolean;
  /** Properties that do not travel in this direction: read-only in a request, write-only in a response. */
  withheld?: readonly string[];
  /** The server checks more than the schema can state (`x-refined`). */
  refined?: boolean;
  /** The server mends some values that the schema forbids, and accepts them (`x-lenient`). */
  lenient?: boolean;
  /** Why nothing is known about this schema. It accepts every value and generates none. */
  unresolved?: string;
}

export const ANYTHING: Schema = {};
export const NOTHING: Schema = { type: [] };

const IN_PLACE = new Set(["allOf", "anyOf", "oneOf", "if", "then", "else", "dependentSchemas"]);

/** Converts each subschema. `inPlace` says that it describes the same value as its parent. */
export function mapSubschemas<From, To>(
  schema: Applicators<From>,
  convert: (child: From, inPlace: boolean) => To,
): Applicators<To> {
  const mapped: Applicators<To> = {};
  for (const keyword of SINGLES) {
    const child = schema[keyword];
    if (child !== undefined) mapped[keyword] = convert(child, IN_PLACE.has(keyword));
  }
  for (const keyword of LISTS) {
    const children = schema[keyword];
    if (children) mapped[keyword] = children.map((child) => convert(child, IN_PLACE.has(keyword)));
  }
  for (const keyword of MAPS) {
    const children = schema[keyword];
    if (!children) continue;
    mapped[keyword] = Object.fromEntries(
      Object.entries(children).map(([name, child]) => [
        name,
        convert(child, IN_PLACE.has(keyword)),
      ]),
    );
  }
  return mapped;
}

/** The schema and all that hold whenever it does, through `$ref` and `allOf`. */
export const conjunctsOf = memo((schema: Schema): readonly Schema[] => {
  const found = new Set([schema]);
  for (const each of found) {
    if (each.ref) found.add(each.ref());
    for (const part of each.allOf ?? []) found.add(part);
  }
  return [...found];
});

/** The schema and all that may describe the same value, in any branch. */
export const alternativesOf = memo((schema: Schema): ReadonlySet<Schema> => {
  const found = new Set([schema]);
  for (const each of found) {
    if (each.ref) found.add(each.ref());
    mapSubschemas(each, (child, inPlace) => inPlace && found.add(child));
  }
  return found;
});

const pairs = memo((first: Schema) =>
  memo((second: Schema): Schema => ({ allOf: [first, second] })),
);

/** One schema for several. The same arguments give the same object, so caches keep working. */
export function allOf(schemas: readonly Schema[]): Schema {
  const [first = ANYTHING, ...rest] = new Set(schemas.filter((schema) => schema !== ANYTHING));
  return rest.reduce((both, next) => pairs(both)(next), first);
}
