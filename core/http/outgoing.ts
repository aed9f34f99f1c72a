import { BodyStream } from "./body-stream.ts";
import type { Exchange } from "./exchange.ts";
import type { HeaderMap } from "./headers.ts";
import { statusAllowsBody } from "./methods.ts";
import { type HttpResponse, isStreamed, markSent } from "./response.ts";
import { EVENT_STREAM } from "./sse.ts";

/** A response that is ready for the wire. */
export interface Outgoing {
  readonly status: number;
  readonly headers: HeaderMap;
  readonly body: string | Uint8Array | BodyStream | undefined;
}

/** Applies HTTP's framing rules, here and not in each transport, so that all of them agree. */
export function toOutgoing(response: HttpResponse, exchange: Exchange): Outgoing {
  seal(response, exchange);
  const { status, headers } = response;
  const body =
    isStreamed(response.body) && !(response.body instanceof BodyStream)
      ? exchange.openStream(response.body)
      : response.body;

  // Chunking is the transport's business, and may not stand beside a length (RFC 9112, section 6.2).
  headers.delete("transfer-encoding");
  if (!statusAllowsBody(status)) {
    headers.delete("content-type");
    if (status === 205) headers.set("content-length", 0);
    else headers.delete("content-length");
    return { status, headers, body: undefined };
  }
  const isHead = exchange.incoming.method === "HEAD";
  if (body instanceof BodyStream) {
    if (headers.get("content-type")?.startsWith(EVENT_STREAM)) exchange.becomeEndless();
    if (headers.has("content-length")) body.declareLength(Number(headers.get("content-length")));
  } else if (!(isHead && body === undefined)) {
    // A HEAD handler of its own states the length of a body that it does not make.
    headers.setUnchecked("content-length", `${Buffer.byteLength(body ?? "")}`);
  }
  return { status, headers, body: isHead ? undefined : body };
}

function seal(response: HttpResponse, exchange: Exchange): void {
  // A shared response would carry one user's cookies to the next.
  if (!markSent(response)) {
    throw new TypeError("An HttpResponse is sent only once. For a constant, use reply().");
  }
  const { status } = response;
  const isHandshake = status === 101 && exchange.accept !== undefined;
  if (!isHandshake && !(Number.isInteger(status) && status >= 200 && status <= 599)) {
    throw new RangeError(`A response's status must be from 200 to 599, not ${status}`);
  }
}
