import { createHash } from "node:crypto";
import { parametersOf } from "../handlers/inputs.ts";
import { exchangeOf } from "../http/connection.ts";
import type { HttpRequest } from "../http/request.ts";
import type { ResolvedRoute } from "../routing/resolved-route.ts";
import { digest } from "../stores/digest.ts";
import type { CachePolicy } from "./options.ts";

/**
 * Headers that describe the journey or the software, and not who is asking. Any other may be a
 * credential that some guard reads, so an unknown header costs a miss and never a leak.
 */
const IMPERSONAL = new RegExp(
  `^(${[
    "accept-encoding|connection|keep-alive|te|priority|content-length|transfer-encoding",
    "cache-control|pragma|if-none-match|if-modified-since",
    "user-agent|referer|dnt|upgrade-insecure-requests|sec-(ch|fetch)-.*|sec-gpc",
    "host|via|forwarded|x-forwarded-(for|host|port|proto)|x-real-ip|cf-(ray|connecting-ip)",
    "traceparent|tracestate|sentry-trace|b3|x-b3-.*|x-(request|correlation|amzn-trace)-id",
    "x-cloud-trace-context|x-request-start",
  ].join("|")})$`,
);

/** Gives the function that names a request's entry; `undefined` if its caller cannot be told apart. */
export function keyBuilder(
  route: ResolvedRoute,
  { key, shared }: CachePolicy,
): (request: HttpRequest) => Promise<string | undefined> {
  const inputs = [route.inputs, ...route.dependencies.nodes.map((node) => node.inputs)];
  const declared = [...inputs, ...route.middleware.map((each) => each.inputs)].flatMap(
    parametersOf,
  );

  const declaredValues = ({ headers, cookies }: HttpRequest) =>
    declared.map((parameter) => {
      if (parameter.source === "header") return headers.get(parameter.wireName);
      return parameter.source === "cookie" ? cookies[parameter.wireName] : undefined;
    });

  return async (request) => {
    const caller = shared ? "" : callerOf(request);
    if (caller === undefined) return undefined;
    const subject = key ? await key(request) : await subjectOf(request);
    if (typeof subject !== "string")
      throw new TypeError("A cache's key function must give a string");
    const parts = JSON.stringify([subject, declaredValues(request), caller]);
    return `${route.method} ${route.path} ${digest(parts)}`;
  };
}

async function subjectOf(request: HttpRequest): Promise<string> {
  const { query } = exchangeOf(request);
  const origin = [request.scheme, request.headers.get("host")];
  const url = JSON.stringify([origin, request.path, [...query].sort(byName)]);
  if (request.method === "GET" || request.method === "HEAD") return url;
  const body = createHash("sha256").update(await request.bytes());
  return `${url} ${request.headers.get("content-type")} ${body.digest("hex")}`;
}

function callerOf(request: HttpRequest): string | undefined {
  const { user, session } = exchangeOf(request);
  const headers = [...request.headers].filter(([name]) => !IMPERSONAL.test(name)).sort(byName);
  try {
    return JSON.stringify([headers, user, session], (_key, value: unknown) =>
      typeof value === "bigint" ? `${value}` : value,
    );
  } catch {
    return undefined;
  }
}

function byName([a]: [string, unknown], [b]: [string, unknown]): number {
  return a < b ? -1 : Number(a > b);
}
