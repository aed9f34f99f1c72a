import { stringifyCookie } from "cookie";
import type { ClientAddress, Incoming } from "../../core/http/exchange.ts";
import { HeaderMap, type HeadersInput } from "../../core/http/headers.ts";

type Scalar = string | number | bigint | boolean | Date;

/** Names and values for a query or a form. A list repeats its name; `undefined` is left out. */
export type Fields =
  | Readonly<Record<string, Scalar | readonly Scalar[] | null | undefined>>
  | URLSearchParams
  | string;

/** What a request carries. At most one of `json`, `form` and `body`. */
export interface RequestContent {
  query?: Fields;
  headers?: HeadersInput;
  cookies?: Readonly<Record<string, string | undefined>>;
  json?: unknown;
  form?: Fields;
  body?: string | Uint8Array;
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
  readonly body: Uint8Array | undefined;
}

export const DEFAULT_BASE_URL = "http://testserver.local";
export const DEFAULT_CLIENT: ClientAddress = { host: "127.0.0.1", port: 50_000 };

/** The one request builder. The path goes as written: only what a URL cannot hold is escaped. */
export function buildRequest(
  method: string,
  path: string,
  content: RequestContent,
  defaults: RequestDefaults,
): TestRequest {
  const { base, target } = locate(path, defaults.baseUrl, content.query);
  const headers = new HeaderMap({ host: base.host });
  const [body, mediaType] = encodeBody(content);
  if (defaults.headers) headers.merge(defaults.headers);
  if (mediaType) headers.set("content-type", mediaType);
  if (content.headers) headers.merge(content.headers);
  if (body) headers.set("content-length", body.length);
  const cookie = content.cookies && stringifyCookie(content.cookies);
  if (cookie) headers.append("cookie", cookie);

  const scheme = base.protocol === "https:" ? "https" : "http";
  const url = base.origin + target;
  return {
    method: method.toUpperCase(),
    url,
    target,
    headers,
    scheme,
    client: defaults.client,
    body,
  };
}

function locate(path: string, baseUrl: URL, query: Fields | undefined) {
  const origin = /^https?:\/\/[^/?#]*/i.exec(path)?.[0];
  const base = origin ? new URL(origin) : baseUrl;
  const rest = path.slice(origin?.length).replace(/#.*/s, "");
  const prefix = base.pathname.replace(/\/$/, "");
  const written = `${prefix}${rest.startsWith("/") ? "" : "/"}${rest}`.replace(
    /[^!-~]+/g,
    encodeURI,
  );
  const added = query === undefined ? "" : encodeFields(query);
  return {
    base,
    target: added ? `${written}${written.includes("?") ? "&" : "?"}${added}` : written,
  };
}

function encodeFields(fields: Fields): string {
  if (typeof fields === "string" || fields instanceof URLSearchParams) {
    return new URLSearchParams(fields).toString();
  }
  const pairs = Object.entries(fields).flatMap(([name, given]) =>
    [given ?? []]
      .flat()
      .map((value): [string, string] => [
        name,
        value instanceof Date ? value.toISOString() : String(value),
      ]),
  );
  return new URLSearchParams(pairs).toString();
}

function encodeBody({ json, form, body }: RequestContent): [Uint8Array?, string?] {
  if ([json, form, body].filter((given) => given !== undefined).length > 1) {
    throw new TypeError("A request has one body: give only one of json, form and body");
  }
  if (json !== undefined) {
    const text = JSON.stringify(json, (_, value) =>
      typeof value === "bigint" ? `${value}` : value,
    );
    return [Buffer.from(text), "application/json"];
  }
  if (form !== undefined)
    return [Buffer.from(encodeFields(form)), "application/x-www-form-urlencoded"];
  return [typeof body === "string" ? Buffer.from(body) : body];
}
