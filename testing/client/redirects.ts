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
  // A header is read as Latin-1, so each of these characters is one byte of the URL.
  const location = (head.headers.get("location") ?? "").replace(
    /[\x80-\xff]/g,
    (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`,
  );
  const url = URL.parse(location, request.url);
  if (url?.origin !== new URL(request.url).origin) return undefined;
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

/** A request's own cookies beat the jar's, but not those that its redirect has just set or cleared. */
export function withoutCookiesSetBy(head: Head, request: TestRequest): TestRequest {
  const nameOf = (cookie: string) => cookie.split("=", 1).join().trim();
  const replaced = head.headers.getSetCookie().map(nameOf);
  const own = request.headers.get("cookie")?.split(";") ?? [];
  const kept = own.filter((cookie) => !replaced.includes(nameOf(cookie)));
  const cookie = kept.join(";").trim() || undefined;
  return { ...request, headers: HeaderMap.fromParsed({ ...request.headers.toJSON(), cookie }) };
}

/** Fetch, "HTTP-redirect fetch". */
function becomesGet(method: string, status: number): boolean {
  return status === 303 ? method !== "HEAD" : status < 303 && method === "POST";
}
