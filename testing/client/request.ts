import { unescape } from "node:querystring";
import { stringifyCookie } from "cookie";
import type { ClientAddress, Incoming } from "../../core/http/exchange.ts";
import { HeaderMap, type HeadersInput } from "../../core/http/headers.ts";
import { type BodyOptions, encodeBody, lengthOf, type TestBody } from "./body.ts";
import { encodeFields, type Fields, sendable } from "./fields.ts";

/** What a request carries. */
export interface RequestContent extends BodyOptions {
  query?: Fields;
  /** These replace the client's of the same name. `undefined` leaves a header out. */
  headers?: HeadersInput;
  /** For this request only. */
  cookies?: Readonly<Record<string, string | undefined>>;
  /** Where the app believes the request comes from. Not for a target behind a real socket. */
  clientAddress?: ClientAddress;
}

/** What all the requests of one client or factory share. */
export interface RequestDefaults {
  readonly baseUrl: URL;
  readonly headers: HeadersInput | undefined;
  readonly client: ClientAddress;
}

/** A request, ready for any transport. */
export interface TestRequest extends Incoming {
  readonly url: string;
  readonly body: TestBody;
}

const DEFAULT_BASE_URL = "http://testserver.local";
export const DEFAULT_CLIENT: ClientAddress = { host: "127.0.0.1", port: 50_000 };

const ORIGIN = /^(http|ws)(s?:\/\/[^/?#]*)/i;
const FRAMING = ["content-length", "transfer-encoding"];
const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
/** A real client states the length for these even when it is zero (RFC 9110, section 8.6). */
const EXPECT_A_BODY = new Set(["POST", "PUT", "PATCH"]);

export function defaultsOf(options: {
  baseUrl?: string | undefined;
  headers?: HeadersInput;
  clientAddress?: ClientAddress;
}): RequestDefaults & { headers: HeaderMap } {
  const baseUrl = parseHttpUrl(`"baseUrl"`, options.baseUrl ?? DEFAULT_BASE_URL);
  const headers = new HeaderMap(credentialsIn(baseUrl));
  headers.merge(options.headers ?? {});
  return { baseUrl, headers, client: options.clientAddress ?? DEFAULT_CLIENT };
}

export function parseHttpUrl(what: string, given: string | URL): URL {
  const url = URL.parse(String(given));
  if (url?.protocol !== "http:" && url?.protocol !== "https:") {
    throw new TypeError(`${what} must be an http or https URL, not "${String(given)}"`);
  }
  if (url.search) throw new TypeError(`${what} cannot have a query. Give it with each request.`);
  return url;
}

/** The one request builder. The path goes as written: only what a URL cannot hold is escaped. */
export function buildRequest(
  method: string,
  path: string,
  content: RequestContent,
  defaults: RequestDefaults,
): TestRequest {
  if (!TOKEN.test(method)) throw new TypeError(`"${method}" is not an HTTP method`);
  const verb = method.toUpperCase();
  const { base, target } = locate(path, defaults.baseUrl, content.query);
  const [body, mediaType] = encodeBody(content);

  const headers = HeaderMap.fromParsed({ host: base.host });
  if (defaults.headers) headers.merge(defaults.headers);
  if (base !== defaults.baseUrl) headers.merge(credentialsIn(base));
  if (mediaType && !keepsItsType(headers, content)) headers.set("content-type", mediaType);
  if (content.headers) override(headers, content.headers);
  if (mediaType && content.multipart) keepBoundary(headers, mediaType);
  const length = lengthOf(body);
  const isFramed = length !== 0 || EXPECT_A_BODY.has(verb);
  if (isFramed) frame(headers, length);
  // The server would wait for a body that never comes.
  else if (content.headers) for (const name of FRAMING) headers.delete(name);
  const cookie = content.cookies && stringifyCookie(content.cookies);
  if (cookie) headers.append("cookie", cookie);

  return {
    method: verb,
    url: base.origin + target,
    target,
    headers,
    scheme: base.protocol === "https:" ? "https" : "http",
    client: content.clientAddress ?? defaults.client,
    body: isFramed ? body : undefined,
  };
}

/** How messages name a request. */
export function labelOf({ method, url }: TestRequest): string {
  return `${method} ${url}`;
}

function locate(path: string, baseUrl: URL, query: Fields | undefined) {
  if (typeof path !== "string") throw new TypeError(`A path is a string, not ${typeof path}`);
  const origin = path.startsWith("/") ? null : ORIGIN.exec(path);
  const base = origin ? new URL(`http${origin[2]}`) : baseUrl;
  const fragment = path.indexOf("#");
  const rest = path.slice(origin?.[0].length, fragment < 0 ? undefined : fragment);
  const { pathname } = base;
  const prefix = pathname.endsWith("/") ? pathname.slice(0, -1) : pathname;
  const joined = `${prefix}${rest.startsWith("/") ? "" : "/"}${rest}`;
  const written = sendable(joined);
  const added = query === undefined ? "" : encodeFields(query);
  if (!added) return { base, target: written };
  return { base, target: written + (written.includes("?") ? "&" : "?") + added };
}

function credentialsIn({ username, password }: URL): HeadersInput {
  if (!username && !password) return {};
  const credentials = Buffer.from(unescape(`${username}:${password}`));
  return { authorization: `Basic ${credentials.toString("base64")}` };
}

/** A client may name a JSON type of its own, such as `application/vnd.api+json`. */
function keepsItsType(headers: HeaderMap, { json }: RequestContent): boolean {
  return json !== undefined && (headers.get("content-type")?.includes("json") ?? false);
}

/** A test that names the type of a multipart body cannot know its boundary. */
function keepBoundary(headers: HeaderMap, mediaType: string): void {
  const named = headers.get("content-type");
  if (!named || !/^multipart\/[^;]*$/i.test(named)) return;
  headers.set("content-type", named + mediaType.slice(mediaType.indexOf(";")));
}

function override(headers: HeaderMap, given: HeadersInput): void {
  if (!(Symbol.iterator in given)) for (const name in given) headers.delete(name);
  headers.merge(given);
  // Joining an empty value leaves a blank at the end, which a parser would drop.
  for (const [name, value] of headers) if (value.endsWith(" ")) headers.set(name, value);
}

/** A stream may state its own length; a whole body's is never left to the caller. */
function frame(headers: HeaderMap, length: number | undefined): void {
  if (length !== undefined) headers.setUnchecked("content-length", `${length}`);
  if (headers.has("content-length")) headers.delete("transfer-encoding");
  else headers.set("transfer-encoding", "chunked");
}
