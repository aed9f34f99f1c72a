import { ConfigurationError } from "../configuration-error.ts";
import { RENAME_STRATEGIES } from "../dto/rename.ts";
import type { ResolvedRoute } from "../routing/resolved-route.ts";
import { remember } from "../memo.ts";
import type { OpenApiOptions, OperationSite } from "./config.ts";

/** `GET /v1/books/{id}` gives `GetV1BooksById`. */
function spelledOut({ method, path }: OperationSite): string {
  const words = path.replaceAll("{", "by-").replaceAll(/[^\p{L}\d]+/gu, "-");
  return RENAME_STRATEGIES.pascal(`${method.toLowerCase()}-${path === "/" ? "root" : words}`);
}

/**
 * A unique id for each route. A handler or controller that serves in several places has one id
 * for them all, so there it is qualified by the method and path.
 */
export function operationIds(
  sites: ReadonlyMap<ResolvedRoute, OperationSite>,
  config: OpenApiOptions,
): Map<ResolvedRoute, string> {
  const claims = new Map<string, [ResolvedRoute, OperationSite][]>();
  for (const [route, site] of sites) {
    const given = route.handler.options.operationId ?? config.operationId ?? route.name;
    const id = typeof given === "function" ? given(site) : given;
    remember(claims, id ?? RENAME_STRATEGIES.camel(spelledOut(site)), () => []).push([route, site]);
  }
  const ids = new Map<ResolvedRoute, string>();
  const used = new Set(claims.keys());
  for (const [id, claimants] of claims) {
    for (const [route, site] of claimants) {
      const qualifier = spelledOut(site);
      const stem = id === RENAME_STRATEGIES.camel(qualifier) ? id : id + qualifier;
      let unique = claimants.length === 1 ? id : stem;
      for (let count = 2; claimants.length > 1 && used.has(unique); count++) unique = stem + count;
      used.add(unique);
      ids.set(route, unique);
    }
  }
  return ids;
}

/** Two handlers side by side that spell out the same id are a slip. */
export function refuseDuplicateIds(routes: readonly ResolvedRoute[]): void {
  const claims = new Map<string, ResolvedRoute[]>();
  for (const route of routes) {
    const { operationId } = route.handler.options;
    if (typeof operationId !== "string") continue;
    const claimants = remember(claims, operationId, () => []);
    const rival = claimants.find(
      ({ handler, layers }) =>
        handler.fn !== route.handler.fn && layers.at(-2) === route.layers.at(-2),
    );
    if (rival) {
      throw new ConfigurationError(
        `${route.method} ${route.path}: the operationId "${operationId}" is also that of ${rival.method} ${rival.path}. Change one of them.`,
      );
    }
    claimants.push(route);
  }
}
