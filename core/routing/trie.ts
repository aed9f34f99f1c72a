import { ConfigurationError } from "../configuration-error.ts";
import { PATH_TYPES, type PathTypeName } from "../schema/path-types.ts";
import type { PathParameter } from "./path.ts";
import type { ResolvedRoute } from "./resolved-route.ts";

export interface Match {
  readonly route: ResolvedRoute;
  readonly params: Record<string, unknown>;
}

/** Narrow types first, so that `/{id:int}` beats `/{slug:str}` whichever was declared first. */
const PRECEDENCE: readonly PathTypeName[] = [
  "int",
  "float",
  "decimal",
  "uuid",
  "date",
  "time",
  "datetime",
  "timedelta",
  "str",
  "path",
];

class Node {
  readonly literals = new Map<string, Node>();
  readonly typed: { type: PathTypeName; node: Node }[] = [];
  readonly routes = new Map<string, ResolvedRoute>();

  child(segment: string | PathParameter): Node {
    if (typeof segment === "string") {
      const node = this.literals.get(segment) ?? new Node();
      this.literals.set(segment, node);
      return node;
    }
    const known = this.typed.find(({ type }) => type === segment.type);
    if (known) return known.node;
    const node = new Node();
    this.typed.push({ type: segment.type, node });
    this.typed.sort((a, b) => PRECEDENCE.indexOf(a.type) - PRECEDENCE.indexOf(b.type));
    return node;
  }
}

/** Picks among the routes that end at a node; `whole` is false if the path goes on past it. */
type Choose = (routes: Node["routes"], whole: boolean) => ResolvedRoute | undefined;

/** Finds routes by path: literals first, then parameters, then mounts, with backtracking. */
export class RouteTrie {
  readonly #root = new Node();

  constructor(routes: readonly ResolvedRoute[]) {
    for (const route of routes) {
      const end = route.template.segments.reduce((node, each) => node.child(each), this.#root);
      const taken = end.routes.get(route.method);
      if (taken) throw duplicate(taken, route);
      end.routes.set(route.method, route);
    }
  }

  match(method: string, segments: readonly string[]): Match | undefined {
    const values: unknown[] = [];
    const route = search(this.#root, segments, 0, values, (routes, whole) => {
      const own = routes.get(method) ?? (method === "HEAD" ? routes.get("GET") : undefined);
      return (whole && own) || (method === "WEBSOCKET" ? undefined : routes.get("ANY"));
    });
    if (!route) return undefined;
    const params: Record<string, unknown> = {};
    route.template.parameters.forEach(({ name }, index) => (params[name] = values[index]));
    return { route, params };
  }

  /** The routes of every method that the path could reach, best match first. */
  routesAt(segments: readonly string[]): ResolvedRoute[] {
    const found: ResolvedRoute[] = [];
    search(this.#root, segments, 0, [], (routes, whole) => {
      if (whole) found.push(...routes.values());
      return undefined;
    });
    return found;
  }
}

function search(
  node: Node,
  segments: readonly string[],
  index: number,
  values: unknown[],
  choose: Choose,
): ResolvedRoute | undefined {
  const segment = segments[index];
  if (segment === undefined) return choose(node.routes, true);

  const literal = node.literals.get(segment);
  const found = literal && search(literal, segments, index + 1, values, choose);
  if (found) return found;

  for (const { type, node: child } of node.typed) {
    const takesRest = type === "path";
    const value = PATH_TYPES[type].parse(takesRest ? segments.slice(index).join("/") : segment);
    if (value === undefined) continue;
    values.push(value);
    const route = search(child, segments, takesRest ? segments.length : index + 1, values, choose);
    if (route) return route;
    values.pop();
  }
  return choose(node.routes, false);
}

function duplicate(first: ResolvedRoute, second: ResolvedRoute): ConfigurationError {
  const [one, other] = [first, second].map(({ layer, handler }) => {
    const { file, line } = handler.callSite.location ?? {};
    return file ? `${layer.name} (${file}:${line})` : layer.name;
  });
  return new ConfigurationError(
    `${second.method} ${second.path}: Duplicate route. ${one} and ${other} answer the same ` +
      "requests. Remove one, or change its path or method.",
  );
}
