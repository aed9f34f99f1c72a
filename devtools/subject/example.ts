import type { App } from "../../core/app/app.ts";
import { buildDocument } from "../../core/openapi/document.ts";
import type { ResolvedRoute } from "../../core/routing/resolved-route.ts";
import { exampleRequest } from "../../testing/fuzz/openapi/example-request.ts";
import { apiFrom } from "../../testing/fuzz/openapi/load.ts";
import type { Operation } from "../../testing/fuzz/openapi/operation.ts";
import type { FuzzRequest } from "../../testing/fuzz/wire/request.ts";

/** A valid request for a route, even for one that is left out of the app's document. */
export function exampleForRoute(route: ResolvedRoute, app: App): FuzzRequest {
  if (route.method === "WEBSOCKET") {
    throw new Error("The inspector does not speak WebSocket. In a test, use client.websocket().");
  }
  const document = buildDocument([{ ...route, includeInSchema: true }], {}, [...app.plugins]);
  const [operation] = apiFrom(document).operations;
  return operation ? exampleFor(operation) : { method: "GET", url: route.path, headers: {} };
}

/** A valid request, with an empty header for each credential that the operation takes. */
export function exampleFor(operation: Operation): FuzzRequest {
  const credentials = operation.credentials.filter(({ location }) => location === "header");
  const blanks = Object.fromEntries(credentials.map(({ name }) => [name.toLowerCase(), ""]));
  try {
    const { request } = exampleRequest(operation);
    return { ...request, headers: { ...request.headers, ...blanks } };
  } catch {
    // No valid request could be made up, and a person may well know one.
    return { method: operation.method, url: operation.path, headers: blanks };
  }
}
