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
