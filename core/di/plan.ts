import { ConfigurationError } from "../configuration-error.ts";
import type { Needs } from "../handlers/arguments.ts";
import { type Inputs, parametersOf } from "../handlers/inputs.ts";
import type { Sourced } from "../routing/layer.ts";
import type { Dependency, InjectMap } from "./dependency.ts";
import type { Provider } from "./provider.ts";

/** A provider as one route uses it. A dependency that several others share is one node. */
export interface DependencyNode {
  readonly provider: Sourced<Provider>;
  readonly inputs: Inputs;
  readonly inject: Injections;
}

/** Argument names, each with the node that gives its value. */
export type Injections = readonly (readonly [name: string, node: DependencyNode])[];

export interface DependencyPlan {
  readonly inject: Injections;
  /** Every node that the route needs, each after its own dependencies. */
  readonly nodes: readonly DependencyNode[];
}

const RESERVED = ["params", "query", "headers", "cookies", "data", "request", "state", "socket"];

/** Finds the providers behind `inject`, refusing missing and cyclic ones. */
export function planDependencies(
  inject: InjectMap | undefined,
  providers: ReadonlyMap<Dependency, Sourced<Provider>>,
  resolveInputs: (needs: Needs) => Inputs,
  fallback: (token: Dependency) => Sourced<Provider> | undefined,
): DependencyPlan {
  const nodes = new Map<Dependency, DependencyNode>();

  function planAll(wanted: InjectMap = {}, trail: readonly Dependency[]): Injections {
    return Object.entries(wanted).map(([name, token]) => {
      if (RESERVED.includes(name)) {
        throw new ConfigurationError(
          `"${name}" is an argument already. Inject it by another name.`,
        );
      }
      if (typeof token?.name !== "string") {
        throw new ConfigurationError(`inject.${name} is not a token. Make one with dependency().`);
      }
      return [name, nodes.get(token) ?? plan(token, trail)];
    });
  }

  function plan(token: Dependency, trail: readonly Dependency[]): DependencyNode {
    if (trail.includes(token)) throw cycle([...trail.slice(trail.indexOf(token)), token]);
    const provider = providers.get(token) ?? fallback(token);
    if (!provider) throw missing(token, trail, providers.keys());
    const { needs, cache } = provider.value;
    const inject = planAll(needs.inject, [...trail, token]);
    const node = { provider, inputs: resolveInputs(needs), inject };
    if (cache) refuseRequestData(token, node);
    nodes.set(token, node);
    return node;
  }

  return { inject: planAll(inject, []), nodes: [...nodes.values()] };
}

/** A cached value would show the first caller's data to everyone, or hold a closed resource. */
function refuseRequestData(cached: Dependency, node: DependencyNode): void {
  const { token, needs, cache, fn } = node.provider.value;
  const refuse = (what: string, mend: string): never => {
    throw new ConfigurationError(`Dependency "${cached.name}" is cached but uses ${what}. ${mend}`);
  };
  for (const { source, key, wireName } of parametersOf(node.inputs)) {
    if (source === "path" && !needs.params?.[key]) continue;
    refuse(`the ${source} parameter "${wireName}"`, "Remove its cache option.");
  }
  if (!cache && fn.constructor.name.endsWith("GeneratorFunction")) {
    refuse(`"${token.name}", which is closed after each request`, "Cache both, or neither.");
  }
  for (const [, child] of node.inject) refuseRequestData(cached, child);
}

function chain(tokens: readonly Dependency[]): string {
  return tokens.map(({ name }) => name).join(" → ");
}

function cycle(tokens: readonly Dependency[]): ConfigurationError {
  return new ConfigurationError(
    `Dependencies form a cycle: ${chain(tokens)}. Move what they share into a provider of its own.`,
  );
}

function missing(
  token: Dependency,
  trail: readonly Dependency[],
  provided: Iterable<Dependency>,
): ConfigurationError {
  const route = trail.length > 0 ? ` (${chain([...trail, token])})` : "";
  const mend = [...provided].some(({ name }) => name === token.name)
    ? "Another token of that name is provided: call dependency() once and share the token."
    : `Add provide(${token.name}, ...) to the dependencies of the handler or of a layer above it.`;
  return new ConfigurationError(`No provider for dependency "${token.name}"${route}. ${mend}`);
}
