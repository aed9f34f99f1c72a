import type { SchemaContext, TypeDecoder } from "../context.ts";
import type { FieldDefinition } from "../field-definition.ts";
import type { Direction } from "../json-schema.ts";

/**
 * A type as it travels in one direction, with marks and a DTO applied. The decoder, the encoder,
 * the document and the inspector all read this and nothing else, so they cannot disagree.
 */
export interface WireType {
  /** How it is declared in this place: optional, nullable, described. */
  definition: FieldDefinition;
  /** Its structure, shared by every place that has the same. Recursion makes a cycle of these. */
  shape: WireShape;
}

export type WireShape = ShapeBase & Structure;
export type ShapeOf<Kind extends Structure["kind"]> = WireShape & { kind: Kind };
export type ObjectShape = ShapeOf<"object">;

interface ShapeBase {
  definition: FieldDefinition;
  direction: Direction;
  context: SchemaContext;
  /** Whether code may be generated for it. */
  codegen: boolean;
  /** It is in a write-only field, so its examples and defaults stay out of the document. */
  isSecret: boolean;
}

export type Structure =
  | { kind: "scalar" | "date" | "bigint" | "file" | "bytes" | "stream" }
  /** `models` are the DTO's, to be recognised in a value whose type is not declared. */
  | { kind: "unknown"; models: readonly WireType[] }
  | { kind: "instance"; decode: TypeDecoder | undefined }
  | { kind: "array" | "set"; item: WireType }
  | { kind: "tuple"; items: readonly WireType[]; rest: WireType | undefined }
  | { kind: "record" | "map"; key: WireType; value: WireType }
  | { kind: "union" | "intersection"; options: readonly WireType[] }
  /** `travels` is the end that is on the wire; `after` validates what the pipe makes of it. */
  | { kind: "pipe"; travels: WireType; after: WireType | undefined }
  | ObjectStructure;

export interface ObjectStructure {
  kind: "object";
  fields: readonly WireField[];
  hidden: readonly HiddenField[];
  rest: WireType | undefined;
  forbidsUnknown: boolean;
  isPartial: boolean;
  /** Set where this object is a DTO's model. */
  hooks: ModelHooks | undefined;
}

export interface WireField {
  name: string;
  wireName: string;
  required: boolean;
  type: WireType;
}

export interface HiddenField {
  definition: FieldDefinition;
  /** A mark, or the DTO option that hides it. */
  reason: string;
}

export interface ModelHooks {
  /** The name of the model's component in the document. */
  name: string | undefined;
  decoded: ((value: Record<string, unknown>) => unknown) | undefined;
  encoded: ((plain: Record<string, unknown>, value: object) => unknown) | undefined;
}

export function childrenOf(shape: WireShape): readonly WireType[] {
  switch (shape.kind) {
    case "array":
    case "set":
      return [shape.item];
    case "tuple":
      return shape.rest ? [...shape.items, shape.rest] : shape.items;
    case "record":
    case "map":
      return [shape.key, shape.value];
    case "union":
    case "intersection":
      return shape.options;
    case "pipe":
      return shape.after ? [shape.travels, shape.after] : [shape.travels];
    case "object":
      return [...shape.fields.map((field) => field.type), ...(shape.rest ? [shape.rest] : [])];
    default:
      return [];
  }
}

/** The type and everything inside it, each once. */
export function reachable(type: WireType): WireType[] {
  const seen = new Set([type]);
  for (const { shape } of seen) {
    if (!shape.definition.isLeaf) for (const child of childrenOf(shape)) seen.add(child);
  }
  return [...seen];
}

/** What a value can be on the wire, looking through unions and pipes. */
export function alternatives(type: WireType): WireType[] {
  if (type.shape.kind !== "union" && type.shape.kind !== "pipe") return [type];
  const seen = new Set([type]);
  for (const { shape } of seen) {
    if (shape.kind === "union") for (const option of shape.options) seen.add(option);
    if (shape.kind === "pipe") seen.add(shape.travels);
  }
  return [...seen].filter(({ shape }) => shape.kind !== "union" && shape.kind !== "pipe");
}

/** The required fields of the model that a request may lack, or cannot give. */
export function gapsIn(shape: ObjectShape): HiddenField[] {
  const partial = shape.fields
    .filter((field) => !field.required)
    .map((field) => ({ definition: field.type.definition, reason: "partial" }));
  return [...shape.hidden, ...partial].filter(({ definition }) => definition.isRequired);
}

/** Whether a decoded value may fall short of its declared type, at any depth. */
export function isIncomplete(type: WireType): boolean {
  return reachable(type).some(({ shape }) => shape.kind === "object" && gapsIn(shape).length > 0);
}

/** A map travels as an object if its keys can be an object's, else as a list of pairs. */
export function hasTextKeys(key: WireType): boolean {
  return alternatives(key).every(
    ({ shape, definition }) =>
      shape.kind === "scalar" &&
      !definition.isNullable &&
      (definition.node.values?.map((value) => typeof value) ?? [definition.kind]).every(
        (kind) => kind === "string" || kind === "number",
      ),
  );
}

export function isInteger({ definition }: WireShape): boolean {
  const hasFormat = definition.constraints.some(({ format }) => String(format).includes("int"));
  return definition.kind === "number" && hasFormat;
}
