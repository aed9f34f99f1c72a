import { ConfigurationError } from "../configuration-error.ts";
import { PATH_TYPES } from "../schema/path-types.ts";
import { didYouMean } from "../suggest.ts";
import type { PathParameter } from "./path.ts";
import type { ResolvedRoute } from "./resolved-route.ts";

type Values = Readonly<Record<string, unknown>>;

/** An app's named routes. One handler may bring several paths under its name. */
export class RouteNames {
  readonly #routes = new Map<string, ResolvedRoute[]>();

  constructor(routes: readonly ResolvedRoute[]) {
    for (const route of routes) {
      if (route.name === undefined) continue;
      const named = this.#routes.get(route.name) ?? [];
      const other = named.find(({ handler }) => handler !== route.handler);
      if (other) {
        throw new ConfigurationError(
          `${route.method} ${route.path}: Duplicate name "${route.name}", which ` +
            `${other.method} ${other.path} has too. Rename one of them.`,
        );
      }
      this.#routes.set(route.name, [...named, route]);
    }
  }

  /** Takes the first of the name's paths whose parameters are exactly those given. */
  urlFor(name: string, params: Values): string {
    const routes = this.#routes.get(name);
    if (!routes) {
      throw new ConfigurationError(
        `No route is named "${name}".${didYouMean(name, this.#routes.keys())}`,
      );
    }
    const given = Object.keys(params).filter((key) => params[key] !== undefined);
    const route = routes.find(
      ({ template: { parameters } }) =>
        parameters.length === given.length && parameters.every((it) => given.includes(it.name)),
    );
    if (!route) {
      const paths = [...new Set(routes.map(({ path }) => path))].join(" or ");
      throw new TypeError(
        `Route "${name}" is ${paths}, but got ${given.join(", ") || "no values"}.`,
      );
    }
    const segments = route.template.segments.map((segment) =>
      typeof segment === "string" ? encodeSegment(segment) : fill(segment, params, route),
    );
    return `/${segments.join("/")}`;
  }
}

function fill({ name, type }: PathParameter, params: Values, route: ResolvedRoute): string {
  try {
    const text = PATH_TYPES[type].format(params[name]);
    const parts = type === "path" ? text.split("/") : [text];
    // A client would resolve these away, and so ask for another resource.
    if (parts.some((part) => /^\.{0,2}$/.test(part))) {
      throw new TypeError('A segment cannot be empty, "." or "..".');
    }
    return parts.map(encodeSegment).join("/");
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new TypeError(`Route "${route.name}" cannot take this "${name}": ${reason}`, { cause });
  }
}

/** Colons and at-signs, as in times and handles, are plain characters in a path. */
function encodeSegment(text: string): string {
  return encodeURIComponent(text).replace(/%3A|%40/g, decodeURIComponent);
}
