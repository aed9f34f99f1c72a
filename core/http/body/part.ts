import { parse as parseDisposition } from "content-disposition";
import { parse as parseContentType } from "content-type";
import { ClientException } from "../exceptions.ts";
import { decodeExactly } from "./text.ts";

const LONGEST_HEAD = 16_384;

export function malformedForm(reason: string): ClientException {
  return new ClientException(`The body is not a valid multipart form: ${reason}`);
}

/** One part of a multipart form, from just after its boundary. An unselected file has no value. */
export function readPart(
  part: Buffer,
  formCharset: string | undefined,
): { name: string; value: string | File | undefined } {
  const { headers, content } = splitHead(part, formCharset);
  const { name, filename } = namesIn(headers.get("content-disposition") ?? "");
  if (name === undefined) throw malformedForm("a part has no name");
  if (!/^(7bit|8bit|binary)$/i.test(headers.get("content-transfer-encoding") ?? "binary")) {
    throw malformedForm("a part has a Content-Transfer-Encoding; send its bytes as they are");
  }
  const { type, parameters } = parseContentType(headers.get("content-type") ?? "text/plain");
  if (filename === undefined) {
    return { name, value: decodeExactly(content, parameters.charset ?? formCharset) };
  }
  // A browser sends a file input that was left alone as a nameless, empty file.
  if (filename === "" && content.length === 0) return { name, value: undefined };
  return { name, value: new File([content], baseName(filename), { type }) };
}

function splitHead(part: Buffer, charset: string | undefined) {
  const blankLine = part.indexOf("\r\n\r\n");
  // With no content, the blank line may be the one that starts the next boundary.
  const end = blankLine < 0 ? part.length - 2 : blankLine;
  if (part.toString("latin1", end, end + 2) !== "\r\n") {
    throw malformedForm("a part's headers do not end in CRLF and a blank line");
  }
  if (end > LONGEST_HEAD) throw malformedForm(`a part's headers are over ${LONGEST_HEAD} bytes`);
  const unfolded = decodeExactly(part.subarray(0, end), charset).replace(/\r\n(?=[ \t])/g, "");
  const [padding = "", ...lines] = unfolded.split("\r\n");
  if (padding.trim() !== "") throw malformedForm("a boundary is not followed by CRLF");
  return { headers: new Map(lines.map(headerIn)), content: part.subarray(end + 4) };
}

function headerIn(line: string): [name: string, value: string] {
  const colon = line.indexOf(":");
  if (colon < 1 || /[\r\n]/.test(line))
    throw malformedForm("a part's header is not a name, a colon and a value, ended by CRLF");
  return [line.slice(0, colon).toLowerCase(), line.slice(colon + 1).trim()];
}

/** Browsers write a quote as `%22` and leave a backslash alone; Go and older curl write `\"`. */
function namesIn(disposition: string): { name?: string; filename?: string } {
  const escapesWithBackslash = /\\"(?!;|$)/.test(disposition);
  return parseDisposition(disposition, { multipart: !escapesWithBackslash }).parameters;
}

/** Some clients send a whole path, which must not steer where the file is saved. */
function baseName(path: string): string {
  const name = path.slice(Math.max(path.lastIndexOf("/"), path.lastIndexOf("\\")) + 1);
  return name === "." || name === ".." ? "" : name;
}
