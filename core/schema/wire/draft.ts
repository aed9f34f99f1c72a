import type { ObjectShape } from "./wire-type.ts";

/** What is known of an object that was decoded for `dtoData`. */
export interface Draft {
  shape: ObjectShape;
  /** The fields that the client gave. The others hold defaults. */
  sent: ReadonlySet<string>;
  /** Its refinements could not be decided on what was sent. */
  unchecked: boolean;
}

/** Kept beside the objects, so that they stay plain and a union's choice need not be made twice. */
export const drafts = new WeakMap<object, Draft>();

/** Another library gives back copies of the objects that it was handed. */
export function inheritDrafts(original: unknown, copy: unknown): void {
  if (!isObject(original) || !isObject(copy) || original === copy) return;
  const draft = drafts.get(original);
  if (draft) drafts.set(copy, draft);
  for (const key of Object.keys(original)) inheritDrafts(original[key], copy[key]);
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null;
}

/** Sets an own property, even one named `__proto__`. */
export function setOwn(target: Record<string, unknown>, key: string, value: unknown): void {
  if (key !== "__proto__") target[key] = value;
  else
    Object.defineProperty(target, key, {
      value,
      enumerable: true,
      writable: true,
      configurable: true,
    });
}
