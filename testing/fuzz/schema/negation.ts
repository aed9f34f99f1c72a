import { memo } from "./memo.ts";
import { ANYTHING, type JsonType, type Limit, NOTHING, type Schema, TYPES } from "./schema.ts";

/** One way to break a schema: the keyword, and a schema for the values that break it. */
export interface Violation {
  readonly keyword: keyof Schema;
  readonly values: Schema;
}

/** Each limit, the type that it is about, its opposite, and how far off that lies. */
const OPPOSITES: readonly [Limit, JsonType, Limit, number][] = [
  ["minimum", "number", "exclusiveMaximum", 0],
  ["maximum", "number", "exclusiveMinimum", 0],
  ["exclusiveMinimum", "number", "maximum", 0],
  ["exclusiveMaximum", "number", "minimum", 0],
  ["minLength", "string", "maxLength", -1],
  ["maxLength", "string", "minLength", 1],
  ["minItems", "array", "maxItems", -1],
  ["maxItems", "array", "minItems", 1],
  ["minProperties", "object", "maxProperties", -1],
  ["maxProperties", "object", "minProperties", 1],
];

/**
 * A schema to build values from when they must not match `schema`. Keywords with no constructive
 * opposite (`pattern`, `enum`) only narrow the type, so its values still have to be judged.
 */
export const negationOf = memo((schema: Schema): Schema => {
  const ways = [...ownViolations(schema).map(({ values }) => values), ...nestedViolations(schema)];
  return ways.length > 0 ? { anyOf: ways } : NOTHING;
});

/** The ways to break what a schema says of the value itself, as opposed to its parts or branches. */
export const ownViolations = memo((schema: Schema): Violation[] => {
  const found: Violation[] = [];
  const add = (keyword: keyof Schema, type: JsonType, values: Schema = {}) => {
    if (schema[keyword] !== undefined) found.push({ keyword, values: { type: [type], ...values } });
  };
  const { type: allowed } = schema;
  const covers = (type: JsonType) => allowed?.includes(type === "integer" ? "number" : type);
  for (const type of TYPES) if (!allowed?.includes(type) && !covers(type)) add("type", type);
  if (schema.enum) found.push({ keyword: "enum", values: ANYTHING });
  for (const [limit, type, opposite, offset] of OPPOSITES) {
    add(limit, type, { [opposite]: (schema[limit] ?? 0) + offset });
  }
  add("multipleOf", "number");
  add("pattern", "string");
  add("format", "string");
  if (schema.uniqueItems) add("uniqueItems", "array", { minItems: 2 });
  const { contains, minContains = 1, maxContains } = schema;
  if (contains && minContains > 0) {
    add("contains", "array", { contains, minContains: 0, maxContains: minContains - 1 });
  }
  if (contains) add("maxContains", "array", { contains, minContains: (maxContains ?? 0) + 1 });
  for (const [name, needs] of Object.entries(schema.dependentRequired ?? {})) {
    for (const need of needs) {
      add("dependentRequired", "object", { required: [name], properties: { [need]: NOTHING } });
    }
  }
  add("propertyNames", "object", {
    minProperties: 1,
    propertyNames: { not: schema.propertyNames },
  });
  if (schema.not) found.push({ keyword: "not", values: schema.not });
  return found;
});

function nestedViolations(schema: Schema): Schema[] {
  const not = (child: Schema): Schema => ({ not: child });
  const object = (values: Schema): Schema => ({ type: ["object"], ...values });
  const array = (values: Schema): Schema => ({ type: ["array"], ...values });
  const ways = [
    ...(schema.required ?? []).map((name) => object({ properties: { [name]: NOTHING } })),
    ...Object.entries(schema.properties ?? {}).map(([name, rule]) =>
      object({ required: [name], properties: { [name]: not(rule) } }),
    ),
    ...Object.entries(schema.patternProperties ?? {}).map(([pattern, rule]) =>
      object({ minProperties: 1, propertyNames: { pattern }, additionalProperties: not(rule) }),
    ),
    ...Object.entries(schema.dependentSchemas ?? {}).map(([name, rule]) =>
      object({ required: [name], not: rule }),
    ),
    ...(schema.prefixItems ?? []).map((rule, index) =>
      array({ minItems: index + 1, prefixItems: [...Array(index).fill(ANYTHING), not(rule)] }),
    ),
    ...(schema.allOf ?? []).map(not),
  ];
  const others = schema.additionalProperties ?? schema.unevaluatedProperties;
  if (others) ways.push(object({ minProperties: 1, additionalProperties: not(others) }));
  const rest = schema.items ?? schema.unevaluatedItems;
  const prefixItems = schema.prefixItems?.map(() => ANYTHING) ?? [];
  if (rest) ways.push(array({ prefixItems, minItems: prefixItems.length + 1, items: not(rest) }));
  if (schema.ref) ways.push(not(schema.ref()));
  if (schema.anyOf) ways.push({ allOf: schema.anyOf.map(not) });
  if (schema.oneOf) ways.push({ allOf: schema.oneOf.map(not) }, ...overlapsOf(schema.oneOf));
  if (schema.if && schema.then) ways.push({ allOf: [schema.if, not(schema.then)] });
  if (schema.if && schema.else) ways.push({ allOf: [not(schema.if), not(schema.else)] });
  return ways;
}

/** Schemas for the values that match more than one branch. */
export function overlapsOf(branches: readonly Schema[]): Schema[] {
  return branches
    .slice(0, -1)
    .map((branch, index) => ({ allOf: [branch], anyOf: branches.slice(index + 1) }));
}
