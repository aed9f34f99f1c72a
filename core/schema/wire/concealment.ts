import { remember } from "../../memo.ts";
import { isObject, setOwn } from "./draft.ts";
import { isOfKind, partsOf, read } from "./outline.ts";
import { alternatives, reachable, type WireShape, type WireType } from "./wire-type.ts";

/** What has been made of each value for each shape, which also ends the walk of a cycle. */
type Made = Map<object, Map<WireShape, unknown>>;

const hiding = new WeakMap<WireShape, boolean>();

function hidesAnything(type: WireType): boolean {
  return remember(hiding, type.shape, () =>
    reachable(type).some(({ shape }) => shape.kind === "object" && shape.hidden.length > 0),
  );
}

/** A copy of the value without the fields that `type` hides, or the value itself if it has none. */
export function withoutHidden(type: WireType, value: unknown, made: Made = new Map()): unknown {
  if (!isObject(value) || !hidesAnything(type)) return value;
  return alternatives(type)
    .filter((each) => isOfKind(each, value))
    .reduce((rest, { shape }) => {
      const byShape = remember(made, rest, () => new Map());
      return remember(byShape, shape, () => {
        byShape.set(shape, rest);
        return cut(shape, rest, made);
      }) as typeof value;
    }, value);
}

function cut(shape: WireShape, value: Record<string, unknown>, made: Made): unknown {
  const before = partsOf(shape, value);
  const after = before.map(([type, part]) => (type ? withoutHidden(type, part, made) : part));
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
      ({ name, type }) => !Object.is(withoutHidden(type, value[name]), value[name]),
    );
  return holdsSecret && shared > 1 ? "part" : undefined;
}
