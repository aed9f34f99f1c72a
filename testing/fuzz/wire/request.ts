import type { Content, Operation, Parameter } from "../openapi/operation.ts";
import { fillTemplate } from "../openapi/path-template.ts";
import { type Json, valueAt } from "../schema/json.ts";
import { writeBody } from "./bodies.ts";
import { inline, pairs, percentEncode } from "./styles.ts";

/** A request as it is sent. */
export interface FuzzRequest {
  readonly method: string;
  /** The path and query, encoded. */
  readonly url: string;
  /** Names are in lower case. */
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: string;
}

/** Servers and proxies refuse a request whose head is much longer, some by hanging up. */
const LONGEST_PARAMETER = 6000;

/** Whether HTTP can carry this value to the operation that it is meant for. */
export function isSendable(parameter: Parameter, value: Json | undefined): boolean {
  if (value === undefined) return parameter.location !== "path";
  const text = inline(parameter, value, parameter.location === "header" ? String : percentEncode);
  if (text.length > LONGEST_PARAMETER) return false;
  if (parameter.location === "header") return /^([!-~]([ -~]*[!-~])?)?$/.test(text);
  return parameter.location !== "path" || !["", ".", ".."].includes(text);
}

/** Serialises an input whose parameters are all sendable. */
export function writeRequest(
  operation: Operation,
  content: Content | undefined,
  input: Json,
): FuzzRequest {
  const segments = new Map<string, string>();
  const query: string[] = [];
  const cookies: string[] = [];
  const fields: [string, string][] = [];
  for (const parameter of operation.parameters) {
    const { location, name } = parameter;
    const value = valueAt(input, [location, name]);
    if (value === undefined) continue;
    if (location === "path") segments.set(name, inline(parameter, value, percentEncode));
    else if (location === "query") query.push(...pairs(parameter, value));
    else if (location === "cookie") cookies.push(...pairs(parameter, value));
    else if (value !== null) fields.push([name.toLowerCase(), inline(parameter, value, String)]);
  }
  if (cookies.length > 0) fields.push(["cookie", cookies.join("; ")]);
  const headers = Object.fromEntries(fields);
  const path = fillTemplate(operation.path, (name) => segments.get(name) ?? "");
  const url = withQuery(path.startsWith("/") ? path : `/${path}`, query);
  const value = valueAt(input, ["body"]);
  if (!content || value === undefined) return { method: operation.method, url, headers };
  const { contentType, body } = writeBody(content, value);
  return {
    method: operation.method,
    url,
    headers: { ...headers, "content-type": contentType },
    body,
  };
}

export function withQuery(url: string, query: readonly string[]): string {
  return query.length === 0 ? url : `${url}${url.includes("?") ? "&" : "?"}${query.join("&")}`;
}

export function pathOf(url: string): string {
  return url.replace(/\?.*/s, "");
}
