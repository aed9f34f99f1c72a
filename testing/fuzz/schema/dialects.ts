import {
  asList,
  asObject,
  asTexts,
  isList,
  type Json,
  type JsonObject,
  showValue,
} from "./json.ts";
import { regExpFor } from "./pattern.ts";
import { LIMITS, LISTS, MAPS, type Schema, SINGLES, TYPES } from "./schema.ts";

/** The keywords of a schema that hold no subschema, from any draft or OpenAPI version. */
export function readAssertions(raw: JsonObject): Schema {
  const schema: Schema = readLimits(raw);
  const named = asTexts([raw.type].flat());
  const types = TYPES.filter((type) => named.includes(type));
  if (types.length > 0) schema.type = types;
  if (raw.const !== undefined) schema.enum = [raw.const];
  else if (isList(raw.enum)) schema.enum = raw.enum;
  if (typeof raw.pattern === "string" && regExpFor(raw.pattern)) schema.pattern = raw.pattern;
  const format = readFormat(raw);
  if (format !== undefined) schema.format = format;
  if (typeof raw.contentMediaType === "string") schema.contentMediaType = raw.contentMediaType;
  if (isList(raw.required)) schema.required = [...new Set(asTexts(raw.required))];
  const dependencies = Object.entries(asObject(raw.dependentRequired ?? raw.dependencies));
  if (dependencies.length > 0) {
    schema.dependentRequired = Object.fromEntries(dependencies.map(([k, v]) => [k, asTexts(v)]));
  }
  for (const flag of ["uniqueItems", "readOnly", "writeOnly"] as const) {
    if (raw[flag] === true) schema[flag] = true;
  }
  if (raw["x-refined"] === true) schema.refined = true;
  if (raw["x-lenient"] === true) schema.lenient = true;
  if (raw.default !== undefined) schema.default = raw.default;
  const examples = [...asList(raw.examples), ...(raw.example === undefined ? [] : [raw.example])];
  if (examples.length > 0) schema.examples = examples;
  return schema;
}

/** The constraints of a schema that `readAssertions` can make nothing of, each with its value. */
export function unreadIn(raw: JsonObject): string[] {
  const isType = (name: Json) => name === "file" || TYPES.some((type) => type === name);
  const isLimit = (limit: string) =>
    typeof raw[limit] === "number" ||
    (limit.startsWith("exclusive") && typeof raw[limit] === "boolean");
  const unread = [
    ...([raw.type ?? []].flat().every(isType) ? [] : ["type"]),
    ...LIMITS.filter((limit) => !isLimit(limit)),
    ...(typeof raw.pattern === "string" && regExpFor(raw.pattern) ? [] : ["pattern"]),
    ...["required", "enum"].filter((keyword) => !isList(raw[keyword])),
  ];
  return unread
    .filter((keyword) => raw[keyword] != null)
    .map((keyword) => `"${keyword}": ${showValue(raw[keyword])}`);
}

function readLimits(raw: JsonObject): Schema {
  const schema: Schema = {};
  for (const limit of LIMITS) {
    const value = raw[limit];
    if (typeof value === "number" && Number.isFinite(value)) schema[limit] = value;
  }
  if ((schema.multipleOf ?? 1) <= 0) delete schema.multipleOf;
  // In draft 4 and OpenAPI 3.0, "exclusive" is a flag on the plain bound.
  for (const [bound, exclusive] of [
    ["minimum", "exclusiveMinimum"],
    ["maximum", "exclusiveMaximum"],
  ] as const) {
    if (raw[exclusive] !== true || schema[bound] === undefined) continue;
    schema[exclusive] = schema[bound];
    delete schema[bound];
  }
  return schema;
}

function readFormat(raw: JsonObject): string | undefined {
  if (raw.type === "file") return "binary";
  if (typeof raw.format === "string") return raw.format;
  if (raw.contentEncoding === "base64") return "base64";
  const isRawContent = raw.contentEncoding === undefined && raw.contentMediaType !== undefined;
  if (raw.contentEncoding === "binary") return "binary";
  if (!isRawContent) return undefined;
  return raw.contentMediaType === "application/json" ? "json-string" : "binary";
}

/** The subschemas of a schema, still raw, under their draft 2020-12 keywords. */
export function readApplicators(raw: JsonObject) {
  const isTuple = isList(raw.items);
  const current: Record<string, Json | undefined> = {
    ...raw,
    prefixItems: isTuple ? raw.items : raw.prefixItems,
    items: isTuple ? raw.additionalItems : raw.items,
    dependentSchemas: raw.dependentSchemas ?? raw.dependencies,
  };
  const lists = LISTS.filter((keyword) => asList(current[keyword]).length > 0);
  const maps = MAPS.filter((keyword) => current[keyword] !== undefined);
  return {
    ...Object.fromEntries(SINGLES.map((keyword) => [keyword, current[keyword]])),
    ...Object.fromEntries(lists.map((keyword) => [keyword, asList(current[keyword])])),
    ...Object.fromEntries(maps.map((keyword) => [keyword, asObject(current[keyword])])),
  };
}

/** OpenAPI 3.0's `nullable`, read as its authors mean it: null passes, whatever else is said. */
export function orNull(schema: Schema): Schema {
  const { readOnly, writeOnly, default: fallback, examples, refined, lenient } = schema;
  const isPlain = !(schema.ref ?? schema.allOf ?? schema.anyOf ?? schema.oneOf ?? schema.not);
  if (isPlain && schema.type && !schema.enum) return { ...schema, type: [...schema.type, "null"] };
  const anyOf: Schema[] = [schema, { type: ["null"] }];
  return { anyOf, readOnly, writeOnly, default: fallback, examples, refined, lenient };
}
