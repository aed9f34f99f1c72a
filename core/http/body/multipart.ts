import { parse as parseContentType } from "content-type";
import { PayloadTooLargeException } from "../exceptions.ts";
import { asBuffer } from "./bytes.ts";
import { malformedForm, readPart } from "./part.ts";
import type { BodySource } from "./source.ts";

/** RFC 2046 allows 70 characters. A far longer one would make each search for it slow. */
const LONGEST_BOUNDARY = 256;

/**
 * Reads a form by RFC 7578. Busboy would not do: it ignores most charsets, replaces what it cannot
 * decode, and skips a part that it does not understand, all in silence.
 */
export async function readMultipart(source: BodySource): Promise<FormData> {
  const { boundary, charset } = parseContentType(
    source.headers.get("content-type") ?? "",
  ).parameters;
  if (!boundary || boundary.length > LONGEST_BOUNDARY) {
    throw malformedForm(`its Content-Type needs a boundary of 1 to ${LONGEST_BOUNDARY} characters`);
  }
  const delimiter = Buffer.from(`\r\n--${boundary}`, "latin1");
  const limit = source.limit("maxFormFields");
  const body = await source.readBody(earlyRefusal(delimiter, limit));

  const form = new FormData();
  let count = 0;
  for (const bytes of split(asBuffer(body), delimiter)) {
    if (++count > limit) throw tooManyParts(limit);
    const { name, value } = readPart(bytes, charset);
    if (value !== undefined) form.append(name, value);
  }
  return form;
}

/** Stops a flood of parts while it arrives. It misses a delimiter that is cut in two, which is safe. */
function earlyRefusal(delimiter: Buffer, limit: number): (chunk: Uint8Array) => void {
  let delimiters = 0;
  return (chunk) => {
    const bytes = asBuffer(chunk);
    for (let at = -1; (at = bytes.indexOf(delimiter, at + 1)) >= 0;) {
      if (++delimiters > limit + 1) throw tooManyParts(limit);
    }
  };
}

/** What stands between the boundaries. The first needs no line break before it. */
function* split(body: Buffer, delimiter: Buffer): Generator<Buffer, void> {
  const opening = delimiter.subarray(2);
  const first = body.indexOf(opening);
  if (first < 0) throw malformedForm("it does not hold the boundary that its Content-Type names");
  for (let start = first + opening.length; body.toString("latin1", start, start + 2) !== "--";) {
    const end = body.indexOf(delimiter, start);
    if (end < 0) throw malformedForm("it has no closing boundary, or its lines do not end in CRLF");
    yield body.subarray(start, end);
    start = end + delimiter.length;
  }
}

function tooManyParts(limit: number): PayloadTooLargeException {
  return new PayloadTooLargeException(`The form has more than ${limit} parts`);
}
