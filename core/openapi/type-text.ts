import type { JsonSchema } from "../schema/json-schema.ts";

/** How a `$ref` is written. */
export type Refer = (reference: string) => string;

export function propertyName(name: string): string {
  return /^[A-Za-z_$][\w$]*$/.test(name) ? name : JSON.stringify(name);
}

export interface Member {
  name: string | number;
  type: string;
  optional?: boolean;
  comment?: string | undefined;
}

/** An object type, one member a line. */
export function objectText(members: readonly Member[], index?: string): string {
  const lines = members.map(({ name, type, optional, comment }) => {
    const doc = comment
      ? `/** ${comment.replaceAll("*/", "*\\/").replaceAll(/\s+/g, " ")} */\n`
      : "";
    return `${doc}${typeof name === "number" ? name : propertyName(name)}${optional ? "?" : ""}: ${type};`;
  });
  if (index !== undefined) lines.push(`[key: string]: ${index};`);
  if (lines.length === 0) return "Record<string, never>";
  return `${["{", ...lines].join("\n").replaceAll("\n", "\n  ")}\n}`;
}

/** The TypeScript type of the JSON that a schema allows. */
export function schemaText(schema: JsonSchema | boolean | undefined, refer: Refer): string {
  if (typeof schema !== "object") return schema === false ? "never" : "unknown";
  if (schema.$ref) return refer(schema.$ref);
  const write = (inner: JsonSchema) => schemaText(inner, refer);
  const options = schema.anyOf ?? schema.oneOf;
  const parts = [
    ownText(schema, refer),
    ...(options ? [union(options.map(write))] : []),
    ...(schema.allOf ?? []).map(write),
  ].filter((part) => part !== "unknown");
  return parts.length > 1 ? parts.map(grouped).join(" & ") : (parts[0] ?? "unknown");
}

function union(options: readonly string[]): string {
  if (options.includes("unknown")) return "unknown";
  return [...new Set(options)].join(" | ") || "never";
}

/** Brackets a union or an intersection. Those inside braces are on indented lines. */
function grouped(type: string): string {
  return /^\S.* [|&] |^\S [|&] /m.test(type) ? `(${type})` : type;
}

function ownText(schema: JsonSchema, refer: Refer): string {
  const values = "const" in schema ? [schema.const] : schema.enum;
  if (values) return union(values.map((value) => JSON.stringify(value)));
  if (JSON.stringify(schema.not) === "{}") return "never";
  const types = [schema.type ?? (schema.properties ? "object" : "unknown")].flat();
  return union(
    [...types, ...(schema.nullable === true ? ["null"] : [])].map((type) => {
      if (type === "object") return fieldsText(schema, refer);
      if (type === "array") return listText(schema, refer);
      if (type === "string" && schema.format === "binary") return "Blob";
      if (type === "integer") return "number";
      // Another program's document may say anything here, and this text is run as code.
      return ["string", "number", "boolean", "null"].includes(type) ? type : "unknown";
    }),
  );
}

function listText({ prefixItems, items, minItems = 0 }: JsonSchema, refer: Refer): string {
  const rest = `${grouped(schemaText(items, refer))}[]`;
  if (!prefixItems) return rest;
  const fixed = prefixItems.map((item, index) =>
    index < Number(minItems) ? schemaText(item, refer) : `${grouped(schemaText(item, refer))}?`,
  );
  return `[${[...fixed, ...(items === false ? [] : [`...${rest}`])].join(", ")}]`;
}

function fieldsText(schema: JsonSchema, refer: Refer): string {
  const { properties, required = [], additionalProperties: others } = schema;
  if (!properties) return objectText([], schemaText(others, refer));
  const members = Object.entries(properties).map(([name, field]) => ({
    name,
    type: schemaText(field, refer),
    optional: !required.includes(name),
    comment: commentOn(field),
  }));
  // An index signature has to admit the declared fields too.
  return objectText(members, others ? "unknown" : undefined);
}

const NOTED = [
  "format",
  "minimum",
  "exclusiveMinimum",
  "maximum",
  "exclusiveMaximum",
  "multipleOf",
  "minLength",
  "maxLength",
  "minItems",
  "maxItems",
  "pattern",
  "default",
];

/** What a schema says that its TypeScript type cannot. */
export function commentOn(schema: JsonSchema): string | undefined {
  const notes = NOTED.filter(
    (keyword) =>
      schema[keyword] !== undefined &&
      Math.abs(Number(schema[keyword])) !== Number.MAX_SAFE_INTEGER &&
      !(keyword === "pattern" && schema.format),
  ).map((keyword) => `${keyword}: ${JSON.stringify(schema[keyword])}`);
  const parts = [schema.description, notes.join(", "), schema.deprecated ? "@deprecated" : ""];
  return parts.filter(Boolean).join(" ") || undefined;
}
