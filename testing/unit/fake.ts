import type { Dependency } from "../../core/di/dependency.ts";
import { provide, type Provider } from "../../core/di/provider.ts";

/** Of these, a part is of no use; and `Partial` of a function would accept anything. */
type Indivisible = ((...args: never) => unknown) | Iterable<unknown> | Date;

type Fake<T> = T extends Indivisible ? T : T extends object ? Partial<T> : T;

/** A provider of a ready value, for `overrides`. An object needs only the members that are used. */
export function fake<T>(token: Dependency<T>, value: Fake<NoInfer<T>>): Provider<T> {
  return provide(token, () => value as T);
}
