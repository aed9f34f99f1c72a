import { extname } from "node:path";
import { create as contentDisposition } from "content-disposition";
import { contentType } from "mime-types";
import { type Connection, exchangeOf } from "../http/connection.ts";
import type { HeaderMap } from "../http/headers.ts";
import { statusAllowsBody } from "../http/methods.ts";
import type { HttpResponse } from "../http/response.ts";
import { chunksOf, openBody } from "./body.ts";
import { checkPreconditions, isHeld, rangeFor } from "./conditions.ts";
import type { FoundFile } from "./find.ts";

interface Presentation {
  readonly filename?: string;
  readonly attachment?: boolean;
}

/** Makes `response` carry a file, or as much of it as the request asks for. */
export async function sendFile(
  found: FoundFile,
  presentation: Presentation,
  response: HttpResponse,
  connection: Connection,
): Promise<void> {
  const { headers } = response;
  const { method, headers: asked } = connection;
  const { size } = found.info;
  addMissing(headers, contentHeaders(found, presentation));

  let range;
  // An error page, or the result of a POST, is not the resource that conditions speak of.
  if (response.status === 200 && (method === "GET" || method === "HEAD")) {
    addMissing(headers, versionHeaders(found));
    checkPreconditions(asked, headers);
    if (isHeld(asked, headers)) response.status = 304;
    else if (method === "GET") range = rangeFor(asked, headers, size);
  }
  if (range) {
    response.status = 206;
    headers.set("content-range", `bytes ${range.start}-${range.end}/${size}`);
  }
  const length = range ? range.end - range.start + 1 : size;
  headers.set("content-length", length);

  // A body that will not be sent is still there, unread, so that middleware treats it as a GET's.
  const chunks = chunksOf(found, range);
  const isSent = method !== "HEAD" && statusAllowsBody(response.status);
  response.body = isSent ? await openBody(chunks, length, exchangeOf(connection)) : chunks;
}

function contentHeaders({ name }: FoundFile, { filename, attachment }: Presentation) {
  const type = (attachment ?? filename !== undefined) ? "attachment" : "inline";
  const mediaType = contentType(extname(filename ?? "")) || contentType(extname(name));
  return {
    "content-type": mediaType || "application/octet-stream",
    "content-disposition": contentDisposition(savable(filename ?? name), { type }),
    "x-content-type-options": "nosniff",
  };
}

function versionHeaders({ info: { etag, modified } }: FoundFile) {
  // A client that held a date in the future would miss every change until then (RFC 9110, 8.8.2.1).
  const notAhead = modified && new Date(Math.min(modified.getTime(), Date.now()));
  return {
    etag,
    "last-modified": notAhead?.toUTCString(),
    "accept-ranges": "bytes",
  };
}

/** Replaces separators, control characters and lone surrogates. */
function savable(name: string): string {
  return name.replace(/[/\\\p{Cc}\p{Cs}]/gu, "_");
}

function addMissing(headers: HeaderMap, defaults: Record<string, string | undefined>): void {
  for (const [name, value] of Object.entries(defaults)) {
    if (value !== undefined && !headers.has(name)) headers.set(name, value);
  }
}
