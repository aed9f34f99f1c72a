import { declaredAt } from "../configuration-error.ts";
import { firstAnswer } from "../plugins/calling.ts";
import type { Plugin } from "../plugins/plugin.ts";
import type { ResolvedRoute } from "../routing/resolved-route.ts";
import { Definitions } from "../schema/wire/definitions.ts";
import type { OpenApiConfig, OpenApiDocument, Operation } from "./config.ts";
import { ERROR_SCHEMAS } from "./error-responses.ts";
import type { OperationObject } from "./objects.ts";
import { describeOperation, mergeOperations } from "./operation.ts";
import { operationIds, siteOf } from "./operation-ids.ts";

const SCHEMAS = "#/components/schemas/";

/** OpenAPI has no words for WebSockets, or for what is behind a mount. */
export function documentedRoutes(routes: readonly ResolvedRoute[]): ResolvedRoute[] {
  return routes.filter((route) => route.includeInSchema && route.handler.kind === "http");
}

export function buildDocument(
  all: readonly ResolvedRoute[],
  config: OpenApiConfig,
  plugins: readonly Plugin[],
): OpenApiDocument {
  const routes = documentedRoutes(all);
  const ids = operationIds(routes, config);
  const definitions = new Definitions(SCHEMAS, ({ definition, direction }) =>
    firstAnswer(plugins, "jsonSchemaFor", definition, direction),
  );
  const paths: Record<string, Record<string, OperationObject>> = {};
  for (const route of routes) {
    const operation = declaredAt(`${route.method} ${route.path}`, () =>
      describeOperation(route, ids.get(route), definitions, plugins),
    );
    const item = (paths[siteOf(route).path] ??= {});
    const method = route.method.toLowerCase();
    item[method] = item[method] ? mergeOperations(item[method], operation) : operation;
  }
  const { title = "Alidade API", version = "1.0.0", summary, description } = config;
  const { termsOfService, contact, license, servers, tags, security, webhooks } = config;
  const built = {
    openapi: "3.1.0",
    info: { title, version, summary, description, termsOfService, contact, license },
    servers,
    tags,
    security,
    externalDocs: config.externalDocs,
    paths,
    webhooks,
    components: componentsOf(routes, config, definitions, JSON.stringify(paths)),
    ...config.extensions,
  };
  // As plain JSON it shares nothing with the app, so hooks and users may change it freely.
  const document: OpenApiDocument = JSON.parse(JSON.stringify(built));
  for (const route of routes) runHooks(document, route, config);
  return document;
}

function componentsOf(
  routes: readonly ResolvedRoute[],
  { components = {} }: OpenApiConfig,
  definitions: Definitions,
  pathsText: string,
) {
  const errors = Object.entries(ERROR_SCHEMAS).filter(([name]) =>
    pathsText.includes(`"${SCHEMAS}${name}"`),
  );
  const given = { ...Object.fromEntries(errors), ...components.schemas };
  const middleware = routes.flatMap((route) => route.middleware);
  const securitySchemes = Object.assign(
    {},
    ...middleware.map(({ definition }) => definition.securitySchemes),
    components.securitySchemes,
  );
  return {
    ...components,
    schemas: { ...definitions.finish(Object.keys(given)), ...given },
    ...(Object.keys(securitySchemes).length > 0 && { securitySchemes }),
  };
}

function runHooks(document: OpenApiDocument, route: ResolvedRoute, config: OpenApiConfig): void {
  const site = siteOf(route);
  const item = document.paths?.[site.path] as Record<string, Operation>;
  const method = route.method.toLowerCase();
  for (const hook of [route.handler.options.onOperation, config.onOperation]) {
    const operation = item[method];
    if (!hook || !operation) continue;
    const changed = hook(operation, site);
    // An arrow function that assigns returns what it assigned.
    if (typeof changed === "object" && "responses" in changed) item[method] = changed;
  }
}
