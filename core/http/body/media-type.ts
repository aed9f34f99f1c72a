import { parse } from "content-type";
import { UnsupportedMediaTypeException } from "../exceptions.ts";
import type { HeaderMap } from "../headers.ts";

/** The body's type in lower case, without parameters; `""` if there is none. */
export function mediaTypeOf(headers: HeaderMap): string {
  const header = headers.get("content-type") ?? "";
  return header === "application/json" ? header : parse(header, { parameters: false }).type;
}

export function charsetOf(headers: HeaderMap): string | undefined {
  const header = headers.get("content-type");
  return header?.includes(";") ? parse(header).parameters.charset : undefined;
}

export function unsupportedMediaType(expected: string): UnsupportedMediaTypeException {
  return new UnsupportedMediaTypeException(`The body must be sent with Content-Type: ${expected}`);
}

/** A compressed body would fail as malformed, which hides the cause (RFC 9110, section 15.5.16). */
export function refuseCompressed(headers: HeaderMap): void {
  // Not any value: some clients put a charset in this header.
  if (!/gzip|deflate|br|zstd|compress/i.test(headers.get("content-encoding") ?? "")) return;
  throw new UnsupportedMediaTypeException("The body must be sent with no Content-Encoding", {
    headers: { "accept-encoding": "identity" },
  });
}
