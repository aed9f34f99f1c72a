import { remember } from "../memo.ts";
import type { PathTemplate } from "../routing/path.ts";
import type { ResolvedRoute } from "../routing/resolved-route.ts";
import type { OperationSite } from "./config.ts";

/** OpenAPI has no words for WebSockets, or for what is behind a mount. */
function documentedRoutes(routes: readonly ResolvedRoute[]): ResolvedRoute[] {
  return routes.filter((route) => route.includeInSchema && route.handler.kind === "http");
}

/**
 * Where each documented route stands in the document. OpenAPI forbids two paths that differ only in
 * their parameters' names, so the first route of each shape names them for all.
 */
export function sitesOf(routes: readonly ResolvedRoute[]): Map<ResolvedRoute, OperationSite> {
  const pathsByShape = new Map<string, string>();
  return new Map(
    documentedRoutes(routes).map((route) => {
      const { method, template, name } = route;
      const own = pathOf(template);
      const path = remember(pathsByShape, own.replace(PARAMETER, "{}"), () => own);
      return [route, { method, path, name }];
    }),
  );
}

/** What the document calls a route's path parameter. */
export function nameAt({ path }: OperationSite, { template }: ResolvedRoute, name: string): string {
  const position = template.parameters.findIndex((parameter) => parameter.name === name);
  return path.match(PARAMETER)?.[position]?.slice(1, -1) ?? name;
}

const PARAMETER = /\{[^}]+\}/g;

function pathOf({ segments }: PathTemplate): string {
  return `/${segments.map((each) => (typeof each === "string" ? each : `{${each.name}}`)).join("/")}`;
}
