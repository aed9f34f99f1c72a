import { http, type RequestHandler } from "msw";
import { refuseUnknownOptions } from "../../core/options.ts";
import { LazyJar } from "../client/cookies.ts";
import { BaseUrl } from "./base-url.ts";

/** An App, a Hono app, or a test client on any target. */
interface Backend {
  fetch(request: Request): Response | Promise<Response>;
}

/** The options of `appHandlers`. */
export interface AppHandlersOptions {
  /** Where the front end expects the app. A path in it is taken off, as by a proxy. */
  baseUrl: string | URL;
}

/** msw handlers that pass every request under `baseUrl` to a real backend, in this process. */
export function appHandlers(backend: Backend, options: AppHandlersOptions): RequestHandler[] {
  if (typeof backend?.fetch !== "function") {
    throw new TypeError(
      "appHandlers takes an App or a client. For any other target, open a client on it.",
    );
  }
  refuseUnknownOptions("appHandlers", options ?? {}, ["baseUrl"]);
  const base = new BaseUrl(options?.baseUrl);
  // A client has a jar already. msw's own is shared by all tests, and sends cookies' attributes back.
  const jar = "cookies" in backend ? undefined : new LazyJar();

  async function answer(request: Request): Promise<Response> {
    const url = new URL(request.url);
    url.pathname = base.pathOf(request.url) ?? "/";
    const { method, body, signal } = request;
    const headers = new Headers(request.headers);
    // A client's `fetch` undoes compression but keeps its header, so msw would undo it again.
    headers.set("accept-encoding", "identity");
    const cookies = request.credentials === "omit" ? undefined : jar;
    const held = [headers.get("cookie"), cookies?.headerFor(request.url)].filter(Boolean);
    if (held.length > 0) headers.set("cookie", held.join("; "));

    // msw follows redirects itself, which may lead to another handler.
    const init = { method, headers, body, signal, redirect: "manual", duplex: "half" } as const;
    const response = await backend.fetch(new Request(url, init));
    cookies?.takeFrom(response.headers, request.url);
    return response;
  }

  return [
    http.all(
      ({ request }) => base.pathOf(request.url) !== undefined,
      ({ request }) => answer(request),
    ),
  ];
}
