import { FieldDefinition } from "../../core/schema/field-definition.ts";
import { namedAncestor } from "../../core/schema/wire/model-name.ts";
import { childrenOf, type WireShape, type WireType } from "../../core/schema/wire/wire-type.ts";
import { propertyName } from "../../core/openapi/type-text.ts";

/** One field of a body or a reply, as plain data. */
export interface FieldDescription {
  name: string;
  /** Set when it travels under another name. */
  wireName?: string;
  /** TypeScript, with any object that has no name shortened to `{…}`: see `fields`. */
  type: string;
  required: boolean;
  /** Why it does not travel: a mark, or the option of the DTO. */
  hidden?: string;
  /** The fields of the objects inside it. A recursive type is opened once. */
  fields: FieldDescription[];
}

/** The fields of the objects in a type, in the order declared, the hidden ones among them. */
export function describeFields(
  type: WireType,
  open: readonly WireShape[] = [],
): FieldDescription[] {
  const { shape } = type;
  if (open.includes(shape)) return [];
  const inside = (inner: WireType) => describeFields(inner, [...open, shape]);
  if (shape.kind === "unknown") return shape.models.flatMap(inside);
  if (shape.kind === "pipe") return inside(shape.travels);
  if (shape.kind !== "object") return childrenOf(shape).flatMap(inside);
  return shape.definition.fields.map((definition) => {
    const { name } = definition;
    const common = { name, type: typeText(definition, { depth: 0 }) };
    const field = shape.fields.find((each) => each.name === name);
    if (!field) {
      const hidden = shape.hidden.find((each) => each.definition === definition)?.reason;
      return { ...common, required: false, hidden, fields: [] };
    }
    const { wireName, required } = field;
    return {
      ...common,
      ...(wireName !== name && { wireName }),
      required,
      fields: inside(field.type),
    };
  });
}

export interface TypeTextOptions {
  /** Writes out the type's own fields even if it has a name. */
  expand?: boolean;
  /** How many levels of nameless objects are written out. Default: 4. */
  depth?: number;
}

/** The type that a handler sees, as one line of TypeScript. Named models appear by name. */
export function typeText(definition: FieldDefinition, options: TypeTextOptions = {}): string {
  return write(definition, options.depth ?? 4, [], options.expand);
}

function write(
  definition: FieldDefinition,
  depth: number,
  open: readonly FieldDefinition[],
  expand = false,
): string {
  const reference = definition.wrappers.findLast((wrapper) => "name" in wrapper);
  const refName = reference?.kind === "ref" ? reference.name : undefined;
  const name = expand ? undefined : (namedAncestor(definition)?.name ?? refName);
  const isOpen = open.some(({ schema }) => schema === definition.schema);
  const text = name ?? (isOpen ? "…" : structure(definition, depth, [...open, definition]));
  return definition.wrappers.some(({ kind }) => kind === "nullable") ? `${text} | null` : text;
}

const NAMES: Partial<Record<FieldDefinition["kind"], string>> = {
  date: "Date",
  file: "File",
  transform: "unknown",
  unsupported: "unknown",
};

function structure(definition: FieldDefinition, depth: number, open: readonly FieldDefinition[]) {
  const { kind, node, rest, fields } = definition;
  const inner = definition.innerTypes.map((each) => write(each, depth, open));
  switch (kind) {
    case "object": {
      if (depth === 0) return "{…}";
      const members = fields.map(
        (field) =>
          `${propertyName(field.name)}${field.isOptional ? "?" : ""}: ${write(field, depth - 1, open)}`,
      );
      if (rest) members.push(`[key: string]: ${write(rest, depth - 1, open)}`);
      return members.length > 0 ? `{ ${members.join("; ")} }` : "{}";
    }
    case "array":
      return listOf(inner.join());
    case "tuple":
      return `[${[...inner, ...(rest ? [`...${listOf(write(rest, depth, open))}`] : [])].join(", ")}]`;
    case "set":
    case "map":
    case "record":
      return `${{ set: "Set", map: "Map", record: "Record" }[kind]}<${inner.join(", ")}>`;
    case "union":
    case "intersection":
      return inner.join(kind === "union" ? " | " : " & ");
    case "pipe":
    case "codec":
      return inner.at(-1) ?? "unknown";
    default:
      return node.values?.map(literal).join(" | ") ?? node.class?.name ?? NAMES[kind] ?? kind;
  }
}

const listOf = (item: string) => (/ [|&] /.test(item) ? `(${item})[]` : `${item}[]`);

function literal(value: unknown): string {
  return typeof value === "bigint" ? `${value}n` : (JSON.stringify(value) ?? "undefined");
}

export interface NameUse {
  name: string;
  kind: "ref" | "typeVar";
  /** What the name stands for here, as TypeScript. */
  type: string;
}

/** The names of the signature namespace that stand in these types, at any depth. */
export function namesUsed(definitions: readonly FieldDefinition[]): NameUse[] {
  const uses = new Map<string, NameUse>();
  const note = (definition: FieldDefinition) => {
    for (const wrapper of definition.wrappers) {
      if (!("name" in wrapper) || uses.has(wrapper.name)) continue;
      const { name, kind } = wrapper;
      const { namespace } = definition;
      const target = FieldDefinition.from(namespace.get(name) ?? wrapper.schema, { namespace });
      uses.set(name, { name, kind, type: typeText(target) });
    }
    return false;
  };
  for (const definition of definitions) definition.matchesRecursively(note);
  return [...uses.values()];
}
