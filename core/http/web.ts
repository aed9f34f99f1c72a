import { exchangeOf } from "./connection.ts";
import type { Exchange } from "./exchange.ts";
import type { HttpRequest } from "./request.ts";
import { HttpResponse } from "./response.ts";
import { listedIn } from "./vary.ts";

/** These describe one hop, not the message (RFC 9110, section 7.6.1). */
const HOP_BY_HOP = ["connection", "keep-alive", "proxy-connection", "transfer-encoding"];

/** A response that another app or server made, with its body still to come. */
export function relayedResponse(
  { status, headers }: { status: number; headers: Iterable<readonly [string, string]> },
  body: AsyncIterable<Uint8Array> | null,
  exchange: Exchange,
): HttpResponse {
  const response = new HttpResponse(body ? exchange.openStream(body) : undefined, {
    status,
    headers,
  });
  const { headers: kept } = response;
  for (const name of [...listedIn(kept, "connection"), ...HOP_BY_HOP]) kept.delete(name);
  return response;
}

export function fromWebResponse(web: Response, exchange: Exchange): HttpResponse {
  const response = relayedResponse(web, web.body, exchange);
  // `fetch` has decompressed what it fetched, but leaves the headers that say otherwise.
  if (web.type !== "default" && response.headers.has("content-encoding")) {
    response.headers.delete("content-encoding");
    response.headers.delete("content-length");
  }
  return response;
}

/** The request as the Web's `Request`, with `target` in place of its own path and query. */
export function toWebRequest(request: HttpRequest, target: string): Request {
  const { method } = request;
  const hasBody = exchangeOf(request).incoming.body && method !== "GET" && method !== "HEAD";
  return new Request(request.url.origin + target, {
    method,
    headers: [...request.headers],
    body: hasBody ? request.stream() : null,
    duplex: "half",
    signal: request.signal,
  });
}
