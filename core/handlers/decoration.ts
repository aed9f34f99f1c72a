import {
  entityTagger,
  formatCacheControl,
  namesEntity,
  namesStrongly,
} from "../http/cache-headers.ts";
import { formatSetCookie } from "../http/cookies.ts";
import { ClientException } from "../http/exceptions.ts";
import { HeaderMap } from "../http/headers.ts";
import type { HttpRequest } from "../http/request.ts";
import type { HttpResponse } from "../http/response.ts";
import { ConfigurationError } from "../configuration-error.ts";
import type { Settings } from "../routing/settings.ts";

/** Adds what the layers say a handler's reply carries. What the reply sets itself wins. */
export type Decoration = (response: HttpResponse, request: HttpRequest) => void;

export function resolveDecorations(settings: Settings): Decoration[] {
  const { responseHeaders, responseCookies, cacheControl, etag } = settings;
  const decorations: Decoration[] = [];
  for (const [name, { value: header }] of responseHeaders) {
    if (header.value !== undefined) decorations.push(addHeader(name, header.value));
  }
  for (const [name, { value: cookie }] of responseCookies) {
    const line = sendable(`cookie "${name}"`, () => formatSetCookie(cookie));
    decorations.push(({ headers }) => {
      const isSet = headers.getSetCookie().some((each) => each.startsWith(`${name}=`));
      if (!isSet) headers.append("set-cookie", line);
    });
  }
  if (cacheControl?.value) {
    const add = addHeader("cache-control", formatCacheControl(cacheControl.value));
    decorations.push((response, request) => response.status < 400 && add(response, request));
  }
  if (etag?.value) {
    const tagOf = entityTagger(etag.value);
    decorations.push(({ status, headers, body }) => {
      const tag = status < 300 && !headers.has("etag") && tagOf(body);
      if (tag) headers.set("etag", tag);
    });
  }
  return decorations;
}

/** Gives a 304 if the client has the reply already, and a 412 if it wants only another version. */
export function answerConditionally(response: HttpResponse, request: HttpRequest): HttpResponse {
  const etag = response.headers.get("etag");
  if (etag === null || response.status !== 200) return response;
  const wanted = request.headers.get("if-match") ?? "*";
  if (wanted !== "*" && !namesStrongly(wanted, etag)) throw new ClientException({ status: 412 });
  const held = request.headers.get("if-none-match");
  if (held !== null && namesEntity(held, etag)) response.status = 304;
  return response;
}

function addHeader(name: string, value: string): Decoration {
  sendable(`header "${name}"`, () => new HeaderMap([[name, value]]));
  return ({ headers }) => headers.has(name) || headers.set(name, value);
}

function sendable<T>(what: string, format: () => T): T {
  try {
    return format();
  } catch (error) {
    throw new ConfigurationError(`The response ${what} cannot be sent: ${String(error)}`);
  }
}
