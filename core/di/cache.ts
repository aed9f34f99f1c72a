import { type Awaitable, isThenable } from "../awaitable.ts";
import type { DependencyNode } from "./plan.ts";
import { Resources } from "./resources.ts";

/** The values of providers with `cache: true`, kept until shutdown. */
export class DependencyCache {
  readonly resources = new Resources();

  readonly #values = new Map<number, Awaitable<unknown>>();
  readonly #ids = new Map<unknown, number>();
  readonly #keys = new WeakMap<DependencyNode, number>();

  /** Concurrent requests share one call of `make`. A failure is not kept. */
  obtain(node: DependencyNode, make: () => Awaitable<unknown>): Awaitable<unknown> {
    const key = this.#keyOf(node);
    if (this.#values.has(key)) return this.#values.get(key);
    const value = make();
    this.#values.set(key, value);
    if (isThenable(value)) {
      value.then(
        (made) => this.#values.has(key) && this.#values.set(key, made),
        () => this.#values.delete(key),
      );
    }
    return value;
  }

  /** Forgets every value, and gives the clean-ups of those that have one. */
  drain(): (() => Awaitable<void>)[] {
    this.#values.clear();
    return this.resources.closers();
  }

  /** Routes share a value only if they use the same provider with the same providers below it. */
  #keyOf(node: DependencyNode): number {
    let key = this.#keys.get(node);
    if (key === undefined) {
      const below = node.inject.map(([, child]) => this.#keyOf(child));
      key = this.#idOf([this.#idOf(node.provider.value), ...below].join());
      this.#keys.set(node, key);
    }
    return key;
  }

  #idOf(thing: unknown): number {
    const id = this.#ids.get(thing) ?? this.#ids.size;
    this.#ids.set(thing, id);
    return id;
  }
}
