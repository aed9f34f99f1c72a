import { existsSync } from "node:fs";
import { engineOf, isApp } from "../../../core/app/internals.ts";
import { buildDocument } from "../../../core/openapi/document.ts";
import { FuzzError } from "../fuzz-error.ts";
import { Chance } from "../generate/chance.ts";
import { apiFrom, loadApi, parseDocument } from "../openapi/load.ts";
import type { Api } from "../openapi/operation.ts";
import { plainCase } from "../phases/ordinary.ts";
import { writeRequest } from "../wire/request.ts";
import { Credentials } from "./credentials.ts";
import { isIncluded } from "./filters.ts";
import type { Settings } from "./options.ts";
import type { Target } from "./target.ts";

/** Where Alidade, Fastify, Hono, Nest, Springdoc and others serve their documents. */
const USUAL_PATHS = [
  "/schema/openapi.json",
  "/openapi.json",
  "/documentation/json",
  "/docs/json",
  "/doc",
  "/api-json",
  "/v3/api-docs",
  "/openapi.yaml",
];

/** The document to fuzz by: the one given, an App's own, or one that the target serves. */
export async function findApi(target: Target, settings: Settings): Promise<Api> {
  const { schema } = settings;
  const { app } = target.client;
  if (schema === undefined && isApp(app))
    return apiFrom(app.openapi ?? buildDocument(engineOf(app).routes, {}, []));
  const isOnTarget = typeof schema === "string" && schema.startsWith("/") && !existsSync(schema);
  if (schema !== undefined && !isOnTarget) return loadApi(schema);
  for (const url of isOnTarget ? [schema] : USUAL_PATHS) {
    const { response } = await target.send(
      new Credentials([], settings).attach({ method: "GET", url, headers: {} }),
    );
    if (response.status !== 200 || !/\b(openapi|swagger)"?\s*:\s*["']?\d/.test(response.body))
      continue;
    return apiFrom(await parseDocument(response.body, url));
  }
  throw new FuzzError(
    isOnTarget
      ? `There is no file ${schema}, and the target serves no OpenAPI document there.`
      : `No OpenAPI document was found. Give one as \`schema\` (--schema). Asked the target for ${USUAL_PATHS.join(", ")}.`,
  );
}

/** The path of the document's first server, unless the target plainly answers without it. */
export async function findBasePath(target: Target, api: Api, settings: Settings): Promise<string> {
  if (settings.basePath !== undefined)
    return settings.basePath.replace(/^\/*/, "/").replace(/\/$/, "");
  // A proxy strips an App's server path, and a URL with a path of its own already has one.
  if (api.basePath === "" || URL.parse(target.origin)?.pathname !== "/" || isApp(target.client.app))
    return "";
  const chance = Chance.seeded(0);
  const probes = api.operations
    .filter((operation) => operation.defect === undefined && isIncluded(operation, settings))
    .sort((a, b) => rank(a) - rank(b))
    .slice(0, 3);
  for (const operation of probes) {
    const { content, input = {} } = plainCase(operation, chance) ?? {};
    const request = writeRequest(operation, content, input);
    const isRouted = async (prefix: string) =>
      (await target.send({ ...request, url: prefix + request.url })).response.status !== 404;
    if (await isRouted(api.basePath)) break;
    if (await isRouted("")) return "";
  }
  return api.basePath;
}

/** Reads with no id in the path tell the most and cost the least. */
function rank({ method, path }: { method: string; path: string }): number {
  return Number(path.includes("{")) + (method === "GET" ? 0 : 2);
}
