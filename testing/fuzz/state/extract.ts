import { remember } from "../../../core/memo.ts";
import { matchTemplate, placeholdersIn } from "../openapi/path-template.ts";
import { type Exchange, jsonOf, type Want } from "../run/case.ts";
import {
  asObject,
  childAt,
  childrenOf,
  isList,
  isObject,
  type Json,
  parsePointer,
  valueAt,
} from "../schema/json.ts";
import { isValid } from "../schema/judge.ts";
import { memo } from "../schema/memo.ts";
import { ANYTHING, type Schema } from "../schema/schema.ts";
import { textOf } from "../wire/styles.ts";
import { plainName } from "./relations.ts";

/** The value that an exchange offers for a want, in the type that `schema` asks for. */
export function extract(from: Exchange, want: Want, schema: Schema): Json | undefined {
  const offers = remember(offersOf(from), want, () => [...offered(from, want)]);
  for (const found of offers) {
    if (found == null || found === "") continue;
    if (schema === ANYTHING || isValid(schema, found)) return found;
    const converted = String(Number(found)) === found ? Number(found) : textOf(found);
    if (isValid(schema, converted)) return converted;
  }
  return undefined;
}

const offersOf = memo((_from: Exchange) => new Map<Want, (Json | undefined)[]>());

function* offered(
  from: Exchange,
  { expression, location, names = [] }: Want,
): Iterable<Json | undefined> {
  if (expression !== undefined) yield evaluate(expression, from);
  if (location !== undefined) yield inLocation(from, location);
  const body = jsonOf(from.response);
  const isId = names.includes("id");
  for (const holder of holdersIn(body, from.request.method === "GET")) {
    for (const name of names) yield fieldNamed(holder, name);
  }
  if (isId && typeof body !== "object" && from.request.method === "POST") yield body;
  // A server usually assigns ids itself, whatever it was sent. Names and codes it keeps.
  if (!isId) for (const name of names) yield fieldNamed(valueAt(from.input, ["body"]), name);
}

function fieldNamed(holder: Json | undefined, name: string): Json | undefined {
  const fields = asObject(holder);
  const key = Object.keys(fields).find(
    (each) => typeof fields[each] !== "object" && plainName(each) === name,
  );
  return key === undefined ? undefined : fields[key];
}

/** The objects that may stand for the resource: the body, what an envelope wraps, or a list's last item. */
function holdersIn(body: Json | undefined, isListing: boolean): Json[] {
  const inner = childrenOf(body).map(([, child]) => child);
  if (isListing) {
    const lists = [
      body,
      ...inner,
      ...inner.flatMap((child) => (isObject(child) ? Object.values(child) : [])),
    ];
    return lists.filter(isList).flatMap((list) => list.slice(-1));
  }
  if (!isObject(body)) return [];
  const objects = inner.filter(isObject);
  const isEnvelope = objects.length === 1 && inner.length <= 3;
  return [body, ...(isEnvelope ? objects : [body.data ?? null])];
}

/** `Location` is only read, never followed, so its origin and any base path do not matter. */
function inLocation({ response }: Exchange, template: string): string | undefined {
  if (response.headers.location === undefined) return undefined;
  const path = URL.parse(response.headers.location, "http://example.com")?.pathname ?? "";
  const tail = path
    .replace(/\/$/, "")
    .split("/")
    .slice(1 - template.split("/").length);
  const value = matchTemplate(template, `/${tail.join("/")}`)?.[
    placeholdersIn(template).at(-1) ?? ""
  ];
  try {
    return value && decodeURIComponent(value);
  } catch {
    return value;
  }
}

/** An OpenAPI runtime expression, a text with some embedded, or a constant. */
function evaluate(expression: Json, from: Exchange): Json | undefined {
  if (typeof expression !== "string") return expression;
  if (!expression.startsWith("$")) {
    return expression.replace(/\{(\$[^}]+)\}/g, (_, inner: string) =>
      textOf(evaluate(inner, from) ?? ""),
    );
  }
  const { request, response, input } = from;
  const [, side, part, name = ""] =
    /^\$(request|response)\.(body|path|query|header)[.#]?(.*)$/s.exec(expression) ?? [];
  if (part === "body")
    return valueAt(
      side === "request" ? valueAt(input, ["body"]) : jsonOf(response),
      parsePointer(name),
    );
  if (part === "header")
    return childAt((side === "request" ? request : response).headers, name.toLowerCase());
  if (part !== undefined) return valueAt(input, [part, name]);
  return { $url: request.url, $method: request.method, $statusCode: response.status }[expression];
}
