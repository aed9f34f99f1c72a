import type { App } from "../../core/app/app.ts";
import { engineOf, isApp } from "../../core/app/internals.ts";
import { ConfigurationError } from "../../core/configuration-error.ts";
import { HttpException } from "../../core/http/exceptions.ts";
import { splitPath, decodePath, splitTarget } from "../../core/http/target.ts";
import { remember } from "../../core/memo.ts";
import { sitesOf } from "../../core/openapi/sites.ts";
import type { TestResponse } from "../client/response.ts";
import { responseProblems } from "../fuzz/checks/conformance.ts";
import { apiFrom, loadApi } from "../fuzz/openapi/load.ts";
import { type Api, type Operation, responseFor } from "../fuzz/openapi/operation.ts";
import { operationAt } from "../fuzz/openapi/path-template.ts";

/** An App, an OpenAPI document, or the path or URL of one. */
export type ContractSource = App | object | string | URL;

export interface Judgement {
  /** `GET /books/{id}`. Absent if the document has no operation for the request. */
  readonly operation: string | undefined;
  /** Sentences. None, when the response keeps to the document. */
  readonly problems: readonly string[];
}

/** What the document leaves out on purpose, such as a mount or its own page. */
const HIDDEN = Symbol("hidden");

/** Any route may refuse a body so, and an App's document does not say it of each. */
const BODY_REFUSALS = new Set([413, 415]);

type Finder = (
  method: string,
  path: string,
  status: number,
) => Operation | typeof HIDDEN | undefined;

const ofObjects = new WeakMap<object, Contract>();

/** An OpenAPI document, as a judge of responses. */
export class Contract {
  readonly #find: Finder;

  /** Reads an App's or an object's document, once. */
  static of(source: object): Contract {
    return remember(
      ofObjects,
      source,
      () => new Contract(isApp(source) ? byRouter(source) : byTemplates(apiFrom(source))),
    );
  }

  static async load(source: ContractSource): Promise<Contract> {
    return isAddress(source)
      ? new Contract(byTemplates(await loadApi(source)))
      : Contract.of(source);
  }

  private constructor(find: Finder) {
    this.#find = find;
  }

  judge(response: TestResponse): Judgement {
    const { request, status } = response;
    const { method } = request;
    const [path] = splitTarget(request.target);
    const found = this.#find(method, path, status);
    if (typeof found === "object") {
      // The answer to HEAD is that to GET without its body, and a 304 is HTTP's and not the API's.
      const headers = Object.fromEntries(response.headers);
      const problems = isNotModified(response)
        ? []
        : responseProblems({ ...found, method }, { status, headers, body: response.text() });
      return { operation: found.label, problems };
    }
    const isFine = found === HIDDEN || method === "OPTIONS" || (status >= 400 && status < 500);
    const problem = `The document has no operation for ${method} ${path}, yet the answer is ${status}`;
    return { operation: undefined, problems: isFine ? [] : [problem] };
  }
}

export function isAddress(source: unknown): source is string | URL {
  return typeof source === "string" || source instanceof URL;
}

function isNotModified({ status, request: { headers } }: TestResponse): boolean {
  return status === 304 && (headers.has("if-none-match") || headers.has("if-modified-since"));
}

/** The router knows what a template cannot say: path types, `{rest:path}` and hidden routes. */
function byRouter(app: App): Finder {
  if (!app.openapi) {
    throw new ConfigurationError(
      "The app has no OpenAPI document to check against: openapi is null.",
    );
  }
  const operations = new Map(apiFrom(app.openapi).operations.map((each) => [each.label, each]));
  const { routes, trie } = engineOf(app);
  const sites = sitesOf(routes);
  return (method, path, status) => {
    const route = trie.match(method, segmentsOf(path))?.route;
    if (!route) return undefined;
    const site = sites.get(route);
    const operation = site && operations.get(`${site.method} ${site.path}`);
    if (!operation) return HIDDEN;
    return BODY_REFUSALS.has(status) && !responseFor(operation, status) ? HIDDEN : operation;
  };
}

/** A path that cannot be decoded is the client's mistake, and the app has answered it already. */
function segmentsOf(path: string): string[] {
  try {
    return decodePath(path);
  } catch (error) {
    if (error instanceof HttpException) return splitPath(path);
    throw error;
  }
}

/** A test may reach the app with the base path of the document's server, or behind it. */
function byTemplates(api: Api): Finder {
  const find = (method: string, path: string) =>
    (path.startsWith(`${api.basePath}/`) || path === api.basePath
      ? operationAt(api, method, path.slice(api.basePath.length) || "/")
      : undefined) ?? operationAt(api, method, path);
  return (method, path) =>
    find(method, path) ?? (method === "HEAD" ? find("GET", path) : undefined);
}
