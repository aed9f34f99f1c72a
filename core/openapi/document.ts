import { declaredAt } from "../configuration-error.ts";
import { firstAnswer } from "../plugins/calling.ts";
import type { Plugin } from "../plugins/plugin.ts";
import type { ResolvedRoute } from "../routing/resolved-route.ts";
import { Definitions } from "../schema/wire/definitions.ts";
import type {
  OpenApiOptions,
  OpenApiDocument,
  Operation,
  OperationHook,
  OperationSite,
} from "./config.ts";
import { ERROR_SCHEMAS } from "./error-responses.ts";
import type { OperationObject } from "./objects.ts";
import { describeOperation, mergeOperations } from "./operation.ts";
import { operationIds } from "./operation-ids.ts";
import { middlewareOf } from "./parameters.ts";
import { nameAt, sitesOf } from "./sites.ts";

const SCHEMAS = "#/components/schemas/";

export function buildDocument(
  all: readonly ResolvedRoute[],
  config: OpenApiOptions,
  plugins: readonly Plugin[],
): OpenApiDocument {
  const sites = sitesOf(all);
  const ids = operationIds(sites, config);
  const definitions = new Definitions(SCHEMAS, ({ definition, direction }) =>
    firstAnswer(plugins, "jsonSchemaFor", definition, direction),
  );
  const paths: Record<string, Record<string, OperationObject>> = {};
  for (const [route, site] of sites) {
    const operation = declaredAt(`${route.method} ${route.path}`, () =>
      describeOperation(route, ids.get(route), definitions, plugins),
    );
    for (const parameter of operation.parameters ?? []) {
      if (parameter.in === "path") parameter.name = nameAt(site, route, parameter.name);
    }
    const item = (paths[site.path] ??= {});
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
    components: componentsOf([...sites.keys()], config, definitions, JSON.stringify(paths)),
    ...config.extensions,
  };
  // As plain JSON it shares nothing with the app, so hooks and users may change it freely.
  const document: OpenApiDocument = JSON.parse(JSON.stringify(built));
  for (const [route, site] of sites) runHook(route.handler.options.onOperation, document, site);
  // Routes that share an operation have the app's hook run on it once.
  const operations = new Map([...sites.values()].map((site) => [site.method + site.path, site]));
  for (const site of operations.values()) runHook(config.onOperation, document, site);
  return document;
}

function componentsOf(
  routes: readonly ResolvedRoute[],
  { components = {} }: OpenApiOptions,
  definitions: Definitions,
  pathsText: string,
) {
  const errors = Object.entries(ERROR_SCHEMAS).filter(([name]) =>
    pathsText.includes(`"${SCHEMAS}${name}"`),
  );
  const given = { ...Object.fromEntries(errors), ...components.schemas };
  const middleware = routes.flatMap(middlewareOf);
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

function runHook(
  hook: OperationHook | undefined,
  document: OpenApiDocument,
  site: OperationSite,
): void {
  const item = document.paths?.[site.path] as Record<string, Operation>;
  const method = site.method.toLowerCase();
  const changed = item[method] && hook?.(item[method], site);
  // An arrow function that assigns returns what it assigned.
  if (changed && typeof changed === "object" && "responses" in changed) item[method] = changed;
}
