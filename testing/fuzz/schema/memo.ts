import { remember } from "../../../core/memo.ts";

/** Remembers each result for as long as its argument lives. */
export function memo<Key extends object, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const cache = new WeakMap<Key, Value>();
  return (key) => cache.get(key) ?? remember(cache, key, () => compute(key));
}
