import { z } from "zod";
import { type JsonSchema, LENIENT, NATIVE, REFINED } from "./json-schema.ts";
import { once, remember } from "../memo.ts";
import { withTags } from "./zod-node.ts";

type Read = (schema: JsonSchema | boolean | undefined) => z.ZodType;

const NATIVES: Record<string, () => z.ZodType> = {
  date: z.date,
  bigint: z.bigint,
  file: z.file,
  undefined: z.undefined,
};

/** Keywords that say nothing of structure, and go to the document as they are. */
const CARRIED = [
  "title",
  "description",
  "examples",
  "deprecated",
  "readOnly",
  "writeOnly",
  "format",
  "uniqueItems",
  "minProperties",
  "maxProperties",
  "not",
  REFINED,
  LENIENT,
];

/** Reads the JSON Schema that a model library wrote. It is not meant for arbitrary documents. */
export function zodFromJsonSchema(root: JsonSchema): z.ZodType {
  const targets = new Map<string, z.ZodType>();
  const read: Read = (schema = true) => {
    if (typeof schema === "boolean") return schema ? z.unknown() : z.never();
    const { $ref } = schema;
    if ($ref === undefined) return annotated(structure(schema, read), schema);
    const target = () => read($ref === "#" ? root : root.$defs?.[$ref.replace("#/$defs/", "")]);
    return annotated(
      remember(targets, $ref, () => z.lazy(once(target))),
      schema,
    );
  };
  return read(root);
}

function annotated(type: z.ZodType, schema: JsonSchema): z.ZodType {
  const metadata = Object.fromEntries(
    CARRIED.filter((key) => schema[key]).map((key) => [key, schema[key]]),
  );
  if (schema.type === "object" && /^\w+$/.test(schema.title ?? "")) {
    metadata.id = schema.title;
  }
  const described = Object.keys(metadata).length > 0 ? type.meta(metadata) : type;
  return schema.default === undefined ? described : described.default(schema.default);
}

function structure(schema: JsonSchema, read: Read): z.ZodType {
  const native = typeof schema[NATIVE] === "string" && NATIVES[schema[NATIVE]];
  if (native) return native();
  const values = "const" in schema ? [schema.const] : schema.enum;
  if (values) return z.literal(values as z.core.util.Literal[]);
  const options = schema.anyOf ?? schema.oneOf;
  if (options) return z.union(options.map(read));
  if (schema.allOf) return schema.allOf.map(read).reduce((all, part) => all.and(part));
  if (Array.isArray(schema.type)) {
    return z.union(schema.type.map((type) => structure({ ...schema, type }, read)));
  }
  switch (schema.type) {
    case "string":
      return constrained(z.string(), schema);
    case "number":
      return constrained(z.number(), schema);
    case "integer":
      return constrained(z.int(), schema);
    case "boolean":
      return z.boolean();
    case "null":
      return z.null();
    case "array":
      return list(schema, read);
    case "object":
      return object(schema, read);
    default:
      return z.unknown();
  }
}

const CONSTRAINTS: Record<string, (limit: never) => z.core.$ZodCheck<never>> = {
  minLength: z.minLength,
  maxLength: z.maxLength,
  minItems: z.minLength,
  maxItems: z.maxLength,
  minimum: z.gte,
  maximum: z.lte,
  exclusiveMinimum: z.gt,
  exclusiveMaximum: z.lt,
  multipleOf: z.multipleOf,
  pattern: (source: string) => z.regex(new RegExp(source, source.includes("\\p{") ? "u" : "")),
};

function constrained(type: z.ZodType, schema: JsonSchema): z.ZodType {
  const checks = Object.entries(CONSTRAINTS)
    .filter(([keyword]) => keyword in schema)
    .map(([keyword, check]) => check(schema[keyword] as never) as z.core.$ZodCheck<unknown>);
  return type.check(...checks);
}

function list(schema: JsonSchema, read: Read): z.ZodType {
  if (!schema.prefixItems) return constrained(z.array(read(schema.items)), schema);
  const needed = Number(schema.minItems ?? 0);
  const items = schema.prefixItems.map((item, index) =>
    index < needed ? read(item) : read(item).optional(),
  ) as [z.ZodType];
  return schema.items === false ? z.tuple(items) : z.tuple(items, read(schema.items));
}

function object(schema: JsonSchema, read: Read): z.ZodType {
  const { properties, required = [], additionalProperties: others, propertyNames } = schema;
  if (!properties) {
    const key = propertyNames ? read({ type: "string", ...propertyNames }) : z.string();
    return z.partialRecord(key as z.ZodString, read(others));
  }
  const fields = Object.entries(properties).map(([name, field]) => [
    name,
    required.includes(name) || "default" in field ? read(field) : read(field).optional(),
  ]);
  const model = z.object(Object.fromEntries(fields));
  return withTags(others === undefined ? model : model.catchall(read(others)), { borrowed: true });
}
