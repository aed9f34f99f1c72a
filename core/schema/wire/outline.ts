// How an outgoing value looks from outside, held against a type without validating it.
import type { FieldDefinition } from "../field-definition.ts";
import { isObject } from "./draft.ts";
import type { WireShape, WireType } from "./wire-type.ts";

export function isModelLike(value: unknown): value is Record<string, unknown> {
  return isObject(value) && !(Symbol.iterator in value) && !(value instanceof Date);
}

/** Whether the value is of the type on its surface, a union's tag included. */
export function isOfKind({ definition, shape }: WireType, value: unknown): boolean {
  if (value === undefined) return !definition.isRequired;
  if (value === null && definition.isNullable) return true;
  switch (shape.kind) {
    case "object":
      return (
        isModelLike(value) &&
        shape.definition.fields.every(
          ({ name, node }) =>
            node.kind !== "literal" || value[name] == null || node.values?.includes(value[name]),
        )
      );
    case "union":
      return shape.options.some((option) => isOfKind(option, value));
    case "intersection":
      return shape.options.every((side) => isOfKind(side, value));
    case "pipe": {
      const [, made] = shape.definition.innerTypes;
      const isCodec = shape.definition.kind === "codec";
      return isCodec && made ? isOfDeclaredKind(made, value) : isOfKind(shape.travels, value);
    }
    default:
      return isOfDeclaredKind(shape.definition, value);
  }
}

function isOfDeclaredKind({ kind, node }: FieldDefinition, value: unknown): boolean {
  if (node.values) return node.values.includes(value);
  if (kind === "bytes") return value instanceof Uint8Array;
  if (node.class) return value instanceof node.class;
  switch (kind) {
    case "string":
    case "number":
    case "boolean":
    case "bigint":
    case "undefined":
      return typeof value === kind;
    case "null":
      return value === null;
    case "date":
      return value instanceof Date;
    case "array":
    case "tuple":
      return Array.isArray(value);
    case "set":
      return value instanceof Set;
    case "map":
      return value instanceof Map;
    case "object":
    case "record":
      return isModelLike(value);
    default:
      return kind !== "never" && kind !== "file";
  }
}

type Part = readonly [type: WireType | undefined, value: unknown];

/** The values inside a container, each with its type if it has one. */
export function partsOf(shape: WireShape, value: Record<string, unknown>): Part[] {
  const items = () => [...(value as unknown as Iterable<unknown>)];
  switch (shape.kind) {
    case "object":
      return shape.fields.map(({ name, type }) => [type, read(value, name)]);
    case "array":
    case "set":
      return items().map((item) => [shape.item, item]);
    case "tuple": {
      const given = items();
      const length = Math.max(given.length, shape.items.length);
      return Array.from({ length }, (_, at) => [shape.items[at] ?? shape.rest, given[at]]);
    }
    case "record":
    case "map":
      return (value instanceof Map ? [...value.values()] : Object.values(value)).map((item) => [
        shape.value,
        item,
      ]);
    default:
      return [];
  }
}

/** Methods, such as the inherited `toString`, are not data. */
export function read(value: Record<string, unknown>, name: string): unknown {
  return typeof value[name] === "function" ? undefined : value[name];
}
