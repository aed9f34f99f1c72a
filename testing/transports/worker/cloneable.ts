import { inspect } from "node:util";

/** A value as it can go to another thread: a copy, or failing that a description. */
export function cloneable(value: unknown): unknown {
  try {
    return structuredClone(value);
  } catch {
    return inspect(value);
  }
}

export function cloneableFields(object: object): Record<string, unknown> {
  return Object.fromEntries(Object.keys(object).map((key) => [key, cloneableField(object, key)]));
}

function cloneableField(object: object, key: string): unknown {
  try {
    return cloneable(Reflect.get(object, key));
  } catch {
    return "[Getter that throws]";
  }
}
