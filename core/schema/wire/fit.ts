import { safeParse } from "zod/v4/core";
import type { FieldDefinition } from "../field-definition.ts";
import { isObject, setOwn } from "./draft.ts";
import { MAX_DEPTH } from "./encoding-error.ts";
import { alternatives, type WireShape, type WireType } from "./wire-type.ts";

/**
 * Finds the option of a union that an outgoing value belongs to. Where several could be meant,
 * the value loses every field that any of them hides.
 */
export function chooseOption(
  options: readonly WireType[],
  value: unknown,
): { option: WireType; value: unknown } | undefined {
  const candidates = options.filter((option) => isOfKind(option, value));
  if (candidates.length <= 1) return candidates[0] && { option: candidates[0], value };

  const scored = candidates.map((option) => ({ option, ...fit(option, value, new Set()) }));
  const best = scored.reduce((a, b) => (compare(b, a) < 0 ? b : a));
  // An option that takes anything is no evidence that a near miss was not meant.
  const isSure =
    best.misfits === 0 && best.option.shape.kind === "object" && !best.option.shape.rest;
  const rivals = scored.filter((each) => each !== best && (each.misfits === 0 || !isSure));
  return {
    option: best.option,
    value: rivals.reduce((rest, { option }) => withoutHidden(option, rest, 0), value),
  };
}

interface Fit {
  /** Missing fields and values of another type. */
  misfits: number;
  /** Broken constraints. */
  flaws: number;
  /** Values that the type declares, and so would keep. */
  known: number;
}

const compare = (a: Fit, b: Fit) => a.misfits - b.misfits || a.flaws - b.flaws || b.known - a.known;

export function isModelLike(value: unknown): value is Record<string, unknown> {
  return isObject(value) && !(Symbol.iterator in value) && !(value instanceof Date);
}

/** Whether the value is of the type on its surface, a union's tag included. */
function isOfKind({ definition, shape }: WireType, value: unknown): boolean {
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
function partsOf(shape: WireShape, value: Record<string, unknown>): Part[] {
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
function read(value: Record<string, unknown>, name: string): unknown {
  return typeof value[name] === "function" ? undefined : value[name];
}

function fit(type: WireType, value: unknown, holders: Set<unknown>): Fit {
  const { shape } = type;
  const total = { misfits: 0, flaws: 0, known: 0 };
  if (!isOfKind(type, value)) return { ...total, misfits: 1 };
  if (value === undefined || shape.kind === "unknown") return total;
  // The encoder reports cycles; here they only must not loop.
  if (value === null || holders.has(value) || holders.size > MAX_DEPTH)
    return { ...total, known: 1 };
  if (shape.kind === "union") {
    const fits = shape.options.map((option) => fit(option, value, holders));
    return fits.reduce((a, b) => (compare(b, a) < 0 ? b : a));
  }
  if (!isObject(value)) return { ...total, known: 1, flaws: Number(isFlawed(shape, value)) };

  holders.add(value);
  for (const [partType, part] of partsOf(shape, value)) {
    const each = partType ? fit(partType, part, holders) : { misfits: 1, flaws: 0, known: 0 };
    total.misfits += each.misfits;
    total.flaws += each.flaws;
    total.known += each.known;
  }
  holders.delete(value);
  return { ...total, known: total.known + 1 };
}

function isFlawed({ kind, definition }: WireShape, value: unknown): boolean {
  if (kind !== "scalar" || definition.constraints.some(({ check }) => check === "custom")) {
    return false;
  }
  return !safeParse(definition.schema, value).success;
}

/** A copy of the value without the fields that `type` hides, or the value itself if it has none. */
function withoutHidden(type: WireType, value: unknown, depth: number): unknown {
  if (!isObject(value) || depth > MAX_DEPTH) return value;
  return alternatives(type)
    .filter((each) => isOfKind(each, value))
    .reduce<unknown>((rest, { shape }) => cut(shape, rest as typeof value, depth + 1), value);
}

function cut(shape: WireShape, value: Record<string, unknown>, depth: number): unknown {
  const before = partsOf(shape, value);
  const after = before.map(([type, part]) => (type ? withoutHidden(type, part, depth) : part));
  const hidden =
    shape.kind === "object" ? shape.hidden.map(({ definition }) => definition.name) : [];
  const isUntouched = after.every((part, at) => Object.is(part, before[at]?.[1]));
  if (isUntouched && hidden.every((name) => read(value, name) === undefined)) return value;

  if (value instanceof Map) return new Map([...value.keys()].map((key, at) => [key, after[at]]));
  if (Symbol.iterator in value) return value instanceof Set ? new Set(after) : after;
  const names = shape.kind === "object" ? shape.fields.map(({ name }) => name) : Object.keys(value);
  const changes: Record<string, unknown> = {};
  for (const [at, name] of names.entries()) setOwn(changes, name, after[at]);
  for (const name of hidden) setOwn(changes, name, undefined);
  // Not a plain copy, which would lose a class's getters.
  return new Proxy(
    { ...value, ...changes },
    {
      get: (copy, key) =>
        Object.hasOwn(copy, key) ? Reflect.get(copy, key) : Reflect.get(value, key),
    },
  );
}

/** Whether an object of undeclared type has all that a model needs, or a secret and a bit more. */
export function resemblance(
  shape: WireShape,
  value: Record<string, unknown>,
): "whole" | "part" | undefined {
  if (shape.kind !== "object") return undefined;
  const has = ({ name }: { name: string }) => read(value, name) !== undefined;
  const shared = shape.definition.fields.filter(has).length;
  const needed = shape.fields.filter(({ type }) => type.definition.isRequired);
  if (shared > 0 && needed.every(has)) return "whole";
  const holdsSecret =
    shape.hidden.some(({ definition }) => has(definition)) ||
    shape.fields.some(
      ({ name, type }) => !Object.is(withoutHidden(type, value[name], 0), value[name]),
    );
  return holdsSecret && shared > 1 ? "part" : undefined;
}
