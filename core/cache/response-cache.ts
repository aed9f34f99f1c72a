import type { Compilation } from "../handlers/compilation.ts";
import type { HttpEndpoint } from "../handlers/http-endpoint.ts";
import { watched } from "../handlers/steps.ts";
import { exchangeOf } from "../http/connection.ts";
import { pipeBody } from "../http/pipe-body.ts";
import type { HttpRequest } from "../http/request.ts";
import { type HttpResponse, isStreamed } from "../http/response.ts";
import { listedIn } from "../http/vary.ts";
import type { ResolvedRoute } from "../routing/resolved-route.ts";
import { headOf, replyIn } from "./entry.ts";
import { keyBuilder } from "./key.ts";
import type { CachePolicy } from "./options.ts";
import { isKeptOutOfCache } from "./personal.ts";

/** A stream is copied as it is sent, and given up on beyond this many bytes. */
const LONGEST_STREAM = 1_000_000;

/** Answers from the cache where it can. A store that fails costs a miss and a warning. */
export function withCache(
  endpoint: HttpEndpoint,
  route: ResolvedRoute,
  { probe }: Compilation,
): HttpEndpoint {
  if (!route.cache) return endpoint;
  const step = { kind: "cache", name: route.cache.store, layer: route.layer } as const;
  return watched(probe, step, cached(endpoint, route, route.cache));
}

function cached(endpoint: HttpEndpoint, route: ResolvedRoute, policy: CachePolicy): HttpEndpoint {
  const keyOf = keyBuilder(route, policy);
  const expiresIn = policy.expiresIn === "forever" ? undefined : policy.expiresIn;

  return async (request) => {
    const key = await keyOf(request);
    if (key === undefined) return endpoint(request);
    const store = request.app.stores.get(policy.store);
    const warn = (err: unknown) => request.logger.warn({ err }, "The response cache was passed by");

    let entry;
    try {
      entry = await store.get(key);
    } catch (error) {
      // Trying to write as well would make the client wait out a second deadline.
      warn(error);
      return endpoint(request);
    }
    const hit = entry && replyIn(entry, request);
    if (hit) return hit;

    const exchange = exchangeOf(request);
    const sessionBefore = JSON.stringify(exchange.session);
    const isPersonal = () =>
      isKeptOutOfCache(request) || JSON.stringify(exchange.session) !== sessionBefore;
    const response = await endpoint(request);
    // A handler may spare itself the body of a HEAD, whose entry is that of GET.
    if (request.method !== route.method) return response;
    if (exchange.endless || !mayKeep(response, policy)) return response;

    const head = headOf(response, request);
    await withWholeBody(response, request, async (body) => {
      if (!isPersonal())
        await store.set(key, Buffer.concat([head, body]), { expiresIn }).catch(warn);
    });
    return response;
  };
}

function mayKeep(response: HttpResponse, { storeIf, shared }: CachePolicy): boolean {
  const { status, headers } = response;
  const directives = listedIn(headers, "cache-control");
  // These two answer the request's own range or condition.
  const isPartial = status === 206 || status === 304;
  return (
    !isPartial &&
    !headers.has("set-cookie") &&
    !directives.includes("no-store") &&
    !(shared && directives.includes("private")) &&
    !listedIn(headers, "vary").includes("*") &&
    storeIf(response)
  );
}

/** Calls `keep` now; or, for a stream, once it has been sent to its end. */
async function withWholeBody(
  response: HttpResponse,
  request: HttpRequest,
  keep: (body: Buffer) => Promise<void>,
): Promise<void> {
  const { body = "" } = response;
  if (!isStreamed(body)) return keep(Buffer.from(body));
  response.body = pipeBody(body, exchangeOf(request), async function* (chunks, wasCut) {
    const copies = [];
    let size = 0;
    for await (const chunk of chunks) {
      size += chunk.length;
      if (size <= LONGEST_STREAM) copies.push(Buffer.from(chunk));
      yield chunk;
    }
    if (size <= LONGEST_STREAM && !wasCut()) await keep(Buffer.concat(copies));
  });
}
