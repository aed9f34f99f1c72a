import type { Parameter } from "../openapi/operation.ts";
import { childrenOf, isList, isObject, type Json } from "../schema/json.ts";

type Encode = (text: string) => string;

const DELIMITERS = new Map([
  ["spaceDelimited", "%20"],
  ["pipeDelimited", "%7C"],
]);

/** Percent-encodes all but the unreserved characters of RFC 3986. */
export function percentEncode(text: string): string {
  if (/^[\w.~-]*$/.test(text)) return text;
  const escape = (character: string) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`;
  return encodeURIComponent(Buffer.from(text).toString()).replace(/[!'()*]/g, escape);
}

/** A scalar as text. Styles say nothing of nested values, so those go as JSON. */
export function textOf(value: Json): string {
  return typeof value === "string" ? value : JSON.stringify(value);
}

/** A path or header parameter, in the `simple`, `label` or `matrix` style. */
export function inline(parameter: Parameter, value: Json, encode: Encode): string {
  const { name, style, explode } = parameter;
  if (style === "json") return encode(JSON.stringify(value));
  const pieces = piecesOf(value, explode ? "=" : ",", encode);
  if (style === "label") return `.${pieces.join(explode ? "." : ",")}`;
  if (style !== "matrix") return pieces.join(",");
  if (explode && isObject(value)) return pieces.map((piece) => `;${piece}`).join("");
  return (explode ? pieces : [pieces.join(",")])
    .map((piece) => `;${encode(name)}${piece === "" ? "" : `=${piece}`}`)
    .join("");
}

/** A query, cookie or form parameter as encoded `name=value` pairs. Null is left out. */
export function pairs(parameter: Parameter, value: Json, encode: Encode = percentEncode): string[] {
  const { style, explode } = parameter;
  const name = encode(parameter.name);
  if (style === "json") return [`${name}=${encode(JSON.stringify(value))}`];
  if (value === null) return [];
  if (style === "deepObject") return bracketed(name, value, encode);
  if (explode && isObject(value)) return piecesOf(value, "=", encode);
  const delimiter = DELIMITERS.get(style) ?? ",";
  const pieces = piecesOf(value, delimiter, encode);
  return (explode ? pieces : [pieces.join(delimiter)]).map((piece) => `${name}=${piece}`);
}

function piecesOf(value: Json, betweenKeyAndValue: string, encode: Encode): string[] {
  if (isList(value)) return value.map((item) => encode(textOf(item)));
  if (!isObject(value)) return [value === null ? "" : encode(textOf(value))];
  return Object.entries(value)
    .filter(([, item]) => item !== null)
    .map(([key, item]) => encode(key) + betweenKeyAndValue + encode(textOf(item)));
}

function bracketed(name: string, value: Json, encode: Encode): string[] {
  if (typeof value !== "object") return [`${name}=${encode(textOf(value))}`];
  return childrenOf(value).flatMap(([key, child]) =>
    bracketed(`${name}%5B${encode(`${key}`)}%5D`, child, encode),
  );
}
