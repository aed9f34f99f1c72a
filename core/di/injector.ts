import { andThen, attempt, type Awaitable, together } from "../awaitable.ts";
import type { InputValues } from "../handlers/inputs.ts";
import type { Probe } from "../handlers/steps.ts";
import type { HttpRequest } from "../http/request.ts";
import type { DependencyCache } from "./cache.ts";
import type { DependencyNode, Injections } from "./plan.ts";
import { isGenerator, Resources } from "./resources.ts";

export interface InjectorContext {
  readonly request: HttpRequest;
  /** A provider's validated parameters. */
  readonly inputsOf: (node: DependencyNode) => InputValues;
  readonly cache: DependencyCache;
  readonly probe: Probe | undefined;
}

/** Makes one request's dependencies: each at most once, and independent ones side by side. */
export class Injector {
  readonly resources = new Resources();

  readonly #context: InjectorContext;
  readonly #values = new Map<DependencyNode, Awaitable<unknown>>();

  constructor(context: InjectorContext) {
    this.#context = context;
  }

  /** Adds the injected values to `args`. */
  fill(args: Record<string, unknown>, inject: Injections): Awaitable<Record<string, unknown>> {
    if (inject.length === 0) return args;
    const filled = together(inject, ([name, node]) =>
      andThen(this.#valueOf(node), (value) => void (args[name] = value)),
    );
    return andThen(filled, () => args);
  }

  #valueOf(node: DependencyNode): Awaitable<unknown> {
    if (!this.#values.has(node)) {
      // A failure is kept as a rejection, so that a second dependant does not run it again.
      const value = attempt(
        () => this.#obtain(node),
        (error) => Promise.reject(error),
      );
      this.#values.set(node, value);
    }
    return this.#values.get(node);
  }

  #obtain(node: DependencyNode): Awaitable<unknown> {
    const { cache } = this.#context;
    return node.provider.value.cache
      ? cache.obtain(node, () => this.#make(node, cache.resources))
      : this.#make(node, this.resources);
  }

  #make(node: DependencyNode, owner: Resources): Awaitable<unknown> {
    const { request, inputsOf, probe } = this.#context;
    const { value: provider, layer } = node.provider;
    const { name } = provider.token;
    // Spelled out: adding to a spread copy is among the slowest things that V8 does.
    const { params, query, headers, cookies } = inputsOf(node);
    const args = { params, query, headers, cookies, request, state: request.app.state };
    const run = () => {
      const made = provider.fn(args as never);
      return isGenerator(made) ? owner.enter(`dependency "${name}"`, made) : made;
    };
    return andThen(this.fill(args, node.inject), () =>
      probe ? probe({ kind: "dependency", name, layer }, request, run) : run(),
    );
  }
}
