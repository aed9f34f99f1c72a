import { ClientException } from "./exceptions.ts";

/** Decodes percent escapes. A broken escape or invalid UTF-8 is a 400, never a silent misread. */
export function percentDecode(text: string, where: string): string {
  if (!text.includes("%")) return text;
  try {
    return decodeURIComponent(text);
  } catch {
    throw new ClientException(`The ${where} has a broken percent escape or is not UTF-8`);
  }
}

/** The bytes that a text of escapes and single-byte characters stands for. */
export function percentBytes(text: string, where: string): Uint8Array {
  if (/%(?![\da-f]{2})/i.test(text)) {
    throw new ClientException(`The ${where} has a broken percent escape`);
  }
  const bytes = new Uint8Array(text.length);
  let length = 0;
  for (let at = 0; at < text.length; at += text[at] === "%" ? 3 : 1) {
    bytes[length++] =
      text[at] === "%" ? parseInt(text.slice(at + 1, at + 3), 16) : text.charCodeAt(at);
  }
  return bytes.subarray(0, length);
}

/**
 * Reads a query string or a URL-encoded form: each name with its values, in the order sent.
 * Gives `undefined` as soon as it meets more than `limit` values.
 */
export function parseUrlEncoded(
  text: string,
  limit: number,
  decode: (escaped: string) => string,
): Map<string, string[]> | undefined {
  const fields = new Map<string, string[]>();
  for (let start = 0, end = 0, count = 0; start < text.length; start = end + 1) {
    end = text.indexOf("&", start);
    if (end < 0) end = text.length;
    if (end === start) continue;
    if (++count > limit) return undefined;
    const pair = withSpaces(text.slice(start, end));
    const equals = pair.indexOf("=");
    const name = decode(equals < 0 ? pair : pair.slice(0, equals));
    const value = equals < 0 ? "" : decode(pair.slice(equals + 1));
    const values = fields.get(name);
    if (values) values.push(value);
    else fields.set(name, [value]);
  }
  return fields;
}

/** Not `replaceAll`, which keeps dozens of bytes for each match. */
function withSpaces(text: string): string {
  return text.includes("+") ? text.split("+").join(" ") : text;
}

const decodeQuery = (escaped: string) => percentDecode(escaped, "query");

export function parseQuery(text: string, limit: number): Map<string, string[]> {
  const query = parseUrlEncoded(text, limit, decodeQuery);
  if (query) return query;
  throw new ClientException(`The query has more than ${limit} parameters`);
}
