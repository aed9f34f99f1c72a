import { ConfigurationError } from "../configuration-error.ts";
import type { Layer, Sourced } from "./layer.ts";

/** How one layer's option joins what the layers above it gave. `inherited` is never changed. */
export interface Rule<Given, Merged> {
  readonly initial: Merged;
  merge(inherited: Merged, given: Given, layer: Layer): Merged;
}

/** The items of all layers, outermost first. */
export function addUp<Given, T = Given>(
  read: (item: Given) => T,
): Rule<readonly Given[], readonly Sourced<T>[]> {
  return {
    initial: [],
    merge: (inherited, given, layer) => [
      ...inherited,
      ...listed(given).map((item) => ({ value: read(item), layer })),
    ],
  };
}

/** For each key, the value of the closest layer that has it. */
export function byKey<Given, Key, T>(
  entriesOf: (given: Given) => Iterable<readonly [Key, T]>,
): Rule<Given, ReadonlyMap<Key, Sourced<T>>> {
  return {
    initial: new Map(),
    merge(inherited, given, layer) {
      const entries = [...entriesOf(given)];
      if (entries.length === 0) return inherited;
      const merged = new Map(inherited);
      for (const [key, value] of entries) {
        merged.set(key, { value, layer, overrides: merged.get(key) });
      }
      return merged;
    },
  };
}

/** The value of the closest layer that has one. */
export function closest<T>(
  check: (value: NonNullable<T>) => void = () => {},
): Rule<T, Sourced<T> | undefined> {
  return {
    initial: undefined,
    merge(overrides, value, layer) {
      if (value !== null && value !== undefined) check(value);
      return { value, layer, overrides };
    },
  };
}

export function listed<T>(given: readonly T[]): readonly T[] {
  if (Array.isArray(given)) return given;
  throw new ConfigurationError("Expected a list. Put a single item in brackets.");
}
