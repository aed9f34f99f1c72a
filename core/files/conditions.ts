import parseRange from "range-parser";
import { namesEntity, namesStrongly } from "../http/cache-headers.ts";
import { ClientException } from "../http/exceptions.ts";
import type { HeaderMap } from "../http/headers.ts";
import type { FileReadOptions } from "./file-system.ts";
import { parseHttpDate } from "./http-date.ts";

/** Throws a 412 if the client wants only a version that is gone (RFC 9110, section 13.2.2). */
export function checkPreconditions(request: HeaderMap, response: HeaderMap): void {
  const wanted = request.get("if-match");
  const holds =
    wanted === null
      ? !(timeIn(response, "last-modified") > timeIn(request, "if-unmodified-since"))
      : wanted === "*" || namesStrongly(wanted, response.get("etag"));
  if (!holds) throw new ClientException({ status: 412 });
}

/** Whether the client has this version already. */
export function isHeld(request: HeaderMap, response: HeaderMap): boolean {
  const held = request.get("if-none-match");
  return held === null
    ? timeIn(response, "last-modified") <= timeIn(request, "if-modified-since")
    : namesEntity(held, response.get("etag") ?? "");
}

/**
 * The one range to send, or `undefined` for the whole file. That is also the answer to a malformed
 * header and to several separate ranges, as RFC 9110, section 14.2 allows.
 */
export function rangeFor(
  request: HeaderMap,
  response: HeaderMap,
  size: number,
): FileReadOptions["range"] {
  const header = request.get("range") ?? "";
  if (size === 0 || !/^bytes=/i.test(header) || !isSameVersion(request, response)) return undefined;
  // The parser refuses a suffix that is longer than the file, which means all of it.
  const clamped = header.replace(/(?<=[=,\s]-)\d+/g, (length) => String(Math.min(+length, size)));
  const ranges = parseRange(size, clamped, { combine: true });
  if (ranges === -1) {
    throw new ClientException({ status: 416, headers: { "content-range": `bytes */${size}` } });
  }
  return ranges !== -2 && ranges.length === 1 ? ranges[0] : undefined;
}

function isSameVersion(request: HeaderMap, response: HeaderMap): boolean {
  const version = request.get("if-range");
  return (
    version === null ||
    version === response.get("last-modified") ||
    namesStrongly(version, response.get("etag"))
  );
}

/** `NaN`, with which every comparison fails, for a header that is absent or no HTTP date. */
function timeIn(headers: HeaderMap, name: string): number {
  return parseHttpDate(headers.get(name) ?? "");
}
