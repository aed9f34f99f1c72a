import type { FieldDefinition } from "../../../core/schema/field-definition.ts";
import { withTags } from "../../../core/schema/zod-node.ts";
import type { Chance } from "../generate/chance.ts";
import { tryDraw } from "../generate/draw.ts";
import { FULL, MINIMAL } from "../generate/drawing.ts";
import { memo } from "../schema/memo.ts";
import { Shape } from "../schema/shape.ts";
import { asDto, inputSchemaOf } from "./source-schema.ts";

type Fields = Record<string, unknown>;

/** One field of one object inside a model's value. */
export interface Slot {
  readonly holder: Fields;
  readonly field: FieldDefinition;
  /** As a DTO's config names it: `pets.0.id`. */
  readonly path: string;
}

const DEEPEST_OPTIONAL = 3;

export function isPlainObject(value: unknown): value is Fields {
  return (
    typeof value === "object" &&
    value !== null &&
    [Object.prototype, null].includes(Object.getPrototypeOf(value))
  );
}

/** Every field of every object in a value. What a caller puts in a slot is walked next. */
export function* slotsIn(
  definition: FieldDefinition,
  value: unknown,
  path: readonly string[] = [],
): Iterable<Slot> {
  const { kind, innerTypes } = definition;
  if (kind === "union") {
    const option = innerTypes.find((each) => describes(each, value));
    if (option) yield* slotsIn(option, value, path);
  } else if (kind === "object" && isPlainObject(value)) {
    for (const field of definition.fields) {
      yield { holder: value, field, path: [...path, field.name].join(".") };
      yield* slotsIn(field, value[field.name], [...path, field.name]);
    }
  } else if (definition.isCollection) {
    for (const [index, item] of itemsOf(value).entries()) {
      const inner = kind === "tuple" ? innerTypes[index] : innerTypes.at(-1);
      if (inner) yield* slotsIn(inner, item, [...path, kind === "tuple" ? `${index}` : "0"]);
    }
  }
}

function itemsOf(value: unknown): unknown[] {
  if (Array.isArray(value) || value instanceof Set || value instanceof Map)
    return [...value.values()];
  return isPlainObject(value) ? Object.values(value) : [];
}

function describes(option: FieldDefinition, value: unknown): boolean {
  if (option.kind !== "object") return option.isCollection && !isPlainObject(value);
  if (!isPlainObject(value)) return false;
  const { fields } = option;
  return (
    Object.keys(value).every((name) => fields.some((field) => field.name === name)) &&
    fields.every(
      ({ name, node }) =>
        value[name] === undefined || (node.values?.some((each) => each === value[name]) ?? true),
    )
  );
}

const readerOf = memo(({ raw, schema, mark }: FieldDefinition) => {
  // No request may hold a read-only or private value, so its type is read without the mark.
  const reader = asDto(mark === undefined ? raw : withTags(schema, { mark: undefined }));
  return { reader, shape: Shape.of(inputSchemaOf(reader)) };
});

/** An ordinary value of a type, as a handler would hold it; `undefined` if its refinements refuse all tries. */
export async function sampleOf(
  definition: FieldDefinition,
  chance: Chance,
  isFull = false,
): Promise<unknown> {
  for (let tries = 0; tries < 8; tries++) {
    try {
      const { reader, shape } = readerOf(definition);
      return await reader.decodeAsync(tryDraw(shape, chance, isFull ? FULL : MINIMAL));
    } catch {
      // What the field's own code does with a value is judged where that value is the case.
    }
  }
  return undefined;
}

/** Fills in, in place, what a request leaves out and a server would supply. Gives the path of a required field that it could not. */
export async function fillIn(
  definition: FieldDefinition,
  value: unknown,
  chance: Chance,
): Promise<string | undefined> {
  for (const { holder, field, path } of slotsIn(definition, value)) {
    const isWanted =
      !field.isOptional || (field.mark !== undefined && path.split(".").length <= DEEPEST_OPTIONAL);
    if (holder[field.name] !== undefined || !isWanted) continue;
    holder[field.name] = await sampleOf(field, chance);
    if (holder[field.name] === undefined && !field.isOptional) return path;
  }
  return undefined;
}

/** Copies plain objects and lists, and shares all else. */
export function copyOf(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(copyOf);
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, copyOf(item)]));
}
