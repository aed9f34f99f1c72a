import { existsSync } from "node:fs";
import { engineOf, isApp } from "../../../core/app/internals.ts";
import { buildDocument } from "../../../core/openapi/document.ts";
import { FuzzError } from "../fuzz-error.ts";
import { Chance } from "../generate/chance.ts";
import { apiFrom, loadApi, parseDocument } from "../openapi/load.ts";
import type { Api, Operation } from "../openapi/operation.ts";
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

/** The path of each operation's first server, unless the target plainly answers without it. */
export async function findBasePaths(
  target: Target,
  api: Api,
  settings: Settings,
): Promise<(operation: Operation) => string> {
  const given = settings.basePath?.replace(/^\/*/, "/").replace(/\/$/, "");
  // A proxy strips an App's server path, and a URL with a path of its own already has one.
  if (given !== undefined || URL.parse(target.origin)?.pathname !== "/" || isApp(target.client.app))
    return () => given ?? "";
  const statedFor = ({ basePath }: Operation) => basePath ?? api.basePath;
  const callable = api.operations.filter(
    (operation) => operation.defect === undefined && isIncluded(operation, settings),
  );
  const unused = new Set<string>();
  for (const basePath of new Set(callable.map(statedFor).filter(Boolean))) {
    const below = callable.filter((operation) => statedFor(operation) === basePath);
    if (await answersWithout(basePath, below, target)) unused.add(basePath);
  }
  return (operation) => (unused.has(statedFor(operation)) ? "" : statedFor(operation));
}

async function answersWithout(basePath: string, operations: Operation[], target: Target) {
  const chance = Chance.seeded(0);
  const probes = operations.toSorted((a, b) => rank(a) - rank(b)).slice(0, 3);
  for (const operation of probes) {
    const { content, input = {} } = plainCase(operation, chance) ?? {};
    const request = writeRequest(operation, content, input);
    const isRouted = async (prefix: string) =>
      (await target.send(request, prefix)).response.status !== 404;
    if (await isRouted(basePath)) return false;
    if (await isRouted("")) return true;
  }
  return false;
}

/** Reads with no id in the path tell the most and cost the least. */
function rank({ method, path }: { method: string; path: string }): number {
  return Number(path.includes("{")) + (method === "GET" ? 0 : 2);
}
