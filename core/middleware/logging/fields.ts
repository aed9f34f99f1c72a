import { type Connection, exchangeOf } from "../../http/connection.ts";
import type { HeaderMap } from "../../http/headers.ts";
import { HttpRequest } from "../../http/request.ts";
import { type HttpResponse, isStreamed } from "../../http/response.ts";
import type { Masker } from "./masking.ts";

const LARGEST_BODY = 16_384;

export const REQUEST_FIELDS = {
  method: ({ method }) => method,
  path: (connection, mask) => mask.path(exchangeOf(connection).rawPath, connection.route?.path),
  route: ({ route }) => route?.path,
  params: ({ params }, mask) => mask.data(params),
  query: (connection, mask) => mask.fields(exchangeOf(connection).rawQuery),
  client: ({ client }) => client?.host,
  headers: ({ headers }, mask) => mask.headers(headers),
  cookies: ({ cookies }, mask) => mask.cookies(Object.keys(cookies)),
  body: requestBody,
} satisfies Record<string, (connection: Connection, mask: Masker) => unknown>;

export const RESPONSE_FIELDS = {
  status: ({ status }) => status,
  headers: ({ headers }, mask) => mask.headers(headers),
  cookies: ({ headers }, mask) =>
    mask.cookies(headers.getSetCookie().map((line) => line.replace(/=.*/, ""))),
  body: ({ body, headers }, mask) => (isStreamed(body) ? "[stream]" : shown(body, headers, mask)),
} satisfies Record<string, (response: HttpResponse, mask: Masker) => unknown>;

/** Read after the handler, and only if small, so that logging never buffers an upload. */
async function requestBody(connection: Connection, mask: Masker): Promise<unknown> {
  if (!(connection instanceof HttpRequest)) return undefined;
  const { headers } = connection;
  if (headers.has("transfer-encoding")) return "[stream]";
  const size = Number(headers.get("content-length"));
  if (size > LARGEST_BODY) return `[${size} bytes]`;
  return connection.bytes().then(
    (bytes) => shown(bytes, headers, mask),
    () => "[stream]",
  );
}

/** Only JSON and forms have names to mask by. Of anything else, just the size is safe to show. */
function shown(body: string | Uint8Array | undefined, headers: HeaderMap, mask: Masker): unknown {
  if (!body?.length) return undefined;
  const size = Buffer.byteLength(body);
  if (size > LARGEST_BODY || headers.has("content-encoding")) return `[${size} bytes]`;
  const text = Buffer.from(body).toString();
  try {
    return mask.data(JSON.parse(text));
  } catch {
    // curl labels whatever it posts as a form, broken JSON included.
    const isForm = /x-www-form-urlencoded/i.test(headers.get("content-type") ?? "");
    return isForm && !/["{\s]/.test(text) ? mask.fields(text) : `[${size} bytes]`;
  }
}
