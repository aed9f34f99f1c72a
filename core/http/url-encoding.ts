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

/** Reads a query string or a URL-encoded form: each name with its values, in the order sent. */
export function parseUrlEncoded(text: string, where: string): Map<string, string[]> {
  const fields = new Map<string, string[]>();
  for (const pair of text.replaceAll("+", " ").split("&")) {
    if (pair === "") continue;
    const equals = pair.indexOf("=");
    const name = percentDecode(equals < 0 ? pair : pair.slice(0, equals), where);
    const value = equals < 0 ? "" : percentDecode(pair.slice(equals + 1), where);
    const values = fields.get(name);
    if (values) values.push(value);
    else fields.set(name, [value]);
  }
  return fields;
}
