import { ConfigurationError } from "../configuration-error.ts";
import type { Handler } from "../handlers/handler.ts";
import { get } from "../handlers/verbs.ts";
import { reply } from "../http/reply.ts";
import { refuseUnknownOptions } from "../options.ts";
import { joinPaths } from "../routing/path.ts";
import type { ResolvedRoute } from "../routing/resolved-route.ts";
import { type Branch, placeHandlers, type Placement } from "../routing/tree.ts";
import { once } from "../memo.ts";
import { OPENAPI_OPTION_NAMES, type OpenApiOptions, type OpenApiDocument } from "./config.ts";

const served = new WeakSet<Handler>();

/** Whether the route is one of those that serve the document, which listings may leave out. */
export function isDocumentationRoute({ handler }: ResolvedRoute): boolean {
  return served.has(handler);
}

type GetDocument = () => OpenApiDocument | null;

/** Adds the page and the document under the app's own layer, on the paths that it has left free. */
export function withDocumentation(
  declared: readonly Placement[],
  root: Branch,
  config: OpenApiOptions | null,
  document: GetDocument,
): Placement[] {
  const pathsOf = ({ prefix, handler }: Placement) =>
    handler.paths.map((path) => joinPaths(prefix, path));
  const taken = new Set(
    declared
      .filter(({ handler }) => handler.methods.includes("GET") || handler.kind === "mount")
      .flatMap(pathsOf),
  );
  const own =
    config === null
      ? []
      : placeHandlers(
          root,
          handlersFor(config, () => document() ?? {}),
        );
  return [...declared, ...own.filter((each) => !pathsOf(each).some((path) => taken.has(path)))];
}

function handlersFor(config: OpenApiOptions, document: () => object): Handler[] {
  if (typeof config !== "object") {
    throw new ConfigurationError("openapi takes a config, or null to switch the document off.");
  }
  refuseUnknownOptions("openapi", config, OPENAPI_OPTION_NAMES);
  const { path = "/schema" } = config;
  if (path === null) return [];

  const serve = (file: string, mediaType: string, render: () => Promise<string>) => {
    const text = once(render);
    const options = { includeInSchema: false, returnDto: null, responseClass: null };
    const handler = get(joinPaths(path, file), options, async () =>
      reply(await text(), { mediaType }),
    );
    served.add(handler);
    return handler;
  };
  return [
    serve("", "text/html; charset=utf-8", async () =>
      (await import("./page/page.ts")).renderPage(document()),
    ),
    serve("openapi.json", "application/json", async () => JSON.stringify(document())),
    serve("openapi.yaml", "application/yaml", () => toYaml(document())),
  ];
}

export async function toYaml(document: object): Promise<string> {
  const { stringify } = await import("yaml");
  // Many tools read YAML 1.1, where an unquoted `no` or `2024-01-01` is not a string.
  return stringify(document, { aliasDuplicateObjects: false, compat: "yaml-1.1" });
}
