import { unescape } from "node:querystring";
import { http, type RequestHandler } from "msw";
import { isApp } from "../../core/app/internals.ts";
import { ConfigurationError } from "../../core/configuration-error.ts";
import { refuseUnknownOptions } from "../../core/options.ts";
import { didYouMean } from "../../core/suggest.ts";
import type { ContractSource } from "../contract/contract.ts";
import { type Api, type Operation, responseFor } from "../fuzz/openapi/operation.ts";
import { matchTemplate, operationAt } from "../fuzz/openapi/path-template.ts";
import { BaseUrl } from "./base-url.ts";

/** The options of `openApiHandlers`. */
export interface OpenApiHandlersOptions {
  /** Where the API is expected. If it has no path, that of the document's first server is added. */
  baseUrl: string | URL;
  /** Default: 1. */
  seed?: number;
  /** By operation (`"GET /books/{id}"`), a documented status to give instead of success. */
  statuses?: Readonly<Record<string, number>>;
}

/**
 * msw handlers that answer each operation of a document with its examples, or else with generated
 * values. One seed and one URL always give one response, whatever was asked before.
 */
export async function openApiHandlers(
  source: ContractSource,
  options: OpenApiHandlersOptions,
): Promise<RequestHandler[]> {
  refuseUnknownOptions("openApiHandlers", options ?? {}, ["baseUrl", "seed", "statuses"]);
  // Ajv and fast-check take long to load, and the other mocks need neither.
  const [{ loadApi }, { Chance }, { mockResponse, usualStatus }] = await Promise.all([
    import("../fuzz/openapi/load.ts"),
    import("../fuzz/generate/chance.ts"),
    import("./mock-response.ts"),
  ]);
  const api = await loadApi(isApp(source) ? (source.openapi ?? {}) : source);
  const base = new BaseUrl(options?.baseUrl, api.basePath);
  const { seed = 1, statuses = {} } = options;
  checkStatuses(api, statuses);

  function find({ method, url }: Request): { operation: Operation; path: string } | undefined {
    const path = base.pathOf(url);
    const operation = path === undefined ? undefined : operationAt(api, method, path);
    return operation && path ? { operation, path } : undefined;
  }

  function answer(request: Request): Response | undefined {
    const found = find(request);
    if (!found) return undefined;
    const { operation, path } = found;
    const values = Object.entries(matchTemplate(operation.path, path) ?? {});
    const params = Object.fromEntries(values.map(([name, text]) => [name, unescape(text)]));
    const chance = Chance.seeded(seed, `${request.method} ${path}${new URL(request.url).search}`);
    return mockResponse(
      operation,
      statuses[operation.label] ?? usualStatus(operation),
      params,
      chance,
    );
  }

  return [
    http.all(
      ({ request }) => find(request) !== undefined,
      ({ request }) => answer(request),
    ),
  ];
}

function checkStatuses({ operations }: Api, statuses: Readonly<Record<string, number>>): void {
  for (const [label, status] of Object.entries(statuses)) {
    const operation = operations.find((each) => each.label === label);
    if (!operation) {
      const labels = operations.map((each) => each.label);
      throw new ConfigurationError(
        `statuses: There is no operation "${label}".${didYouMean(label, labels)}`,
      );
    }
    if (responseFor(operation, status)) continue;
    const documented = operation.responses.map((each) => each.status).join(", ");
    throw new ConfigurationError(`statuses: ${label} documents ${documented}, and not ${status}.`);
  }
}
