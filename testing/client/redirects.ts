import { HeaderMap } from "../../core/http/headers.ts";
import type { Head } from "../transports/courier/courier.ts";
import { lengthOf } from "./body.ts";
import { TestClientError } from "./errors.ts";
import { labelOf, type TestRequest } from "./request.ts";

const MAX_REDIRECTS = 20;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);
const ABOUT_THE_BODY = /^(content-(type|length|encoding|language|location)|transfer-encoding)$/;

export function isRedirect({ status, headers }: Head): boolean {
  return REDIRECTS.has(status) && headers.has("location");
}

/**
 * The request that a browser would send next, or `undefined` if there is none. A test talks only
 * to its target, so a redirect to another origin is where it stops.
 */
export function redirected(
  request: TestRequest,
  head: Head,
  hops: number,
): TestRequest | undefined {
  if (!isRedirect(head)) return undefined;
  // A header is read as Latin-1, but browsers take a location's bytes for UTF-8.
  const location = Buffer.from(head.headers.get("location") ?? "", "latin1").toString();
  if (!URL.canParse(location, request.url)) return undefined;
  const url = new URL(location, request.url);
  if (url.origin !== new URL(request.url).origin) return undefined;
  if (hops >= MAX_REDIRECTS) {
    throw new TestClientError(`Gave up after ${MAX_REDIRECTS} redirects, at ${labelOf(request)}`);
  }

  const target = url.pathname + url.search;
  const next = { ...request, target, url: url.origin + target };
  if (becomesGet(request.method, head.status)) {
    const kept = [...request.headers].filter(([name]) => !ABOUT_THE_BODY.test(name));
    return { ...next, method: "GET", headers: new HeaderMap(kept), body: undefined };
  }
  if (lengthOf(request.body) !== undefined) return next;
  throw new TestClientError(
    `${labelOf(request)} gave ${head.status}, but its streamed body cannot be sent a second time`,
  );
}

/** Fetch, "HTTP-redirect fetch". */
function becomesGet(method: string, status: number): boolean {
  return status === 303 ? method !== "HEAD" : status < 303 && method === "POST";
}
