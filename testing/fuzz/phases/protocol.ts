import type { Api } from "../openapi/operation.ts";
import { operationAt, skeletonOf } from "../openapi/path-template.ts";
import { BAD_CREDENTIALS, type Case, type Twist } from "../run/case.ts";
import { encodingOf } from "../wire/bodies.ts";
import { pathOf, writeRequest } from "../wire/request.ts";

const METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE"];

/** An ordinary case without its credentials, with wrong ones, and with URLs and bodies that cannot be read. */
export function twistedCases(base: Case, strict: boolean): Case[] {
  const { operation, content } = base;
  const twists: Twist[] = [];
  if (operation.requiresCredentials) {
    for (const how of BAD_CREDENTIALS) twists.push({ kind: "credentials", how });
  }
  // What is not a URL at all tests the router more than the operation.
  for (const location of strict ? (["path", "query"] as const) : []) {
    const { name } = operation.parameters.findLast((each) => each.location === location) ?? {};
    if (name !== undefined) twists.push({ kind: "escape", location, name });
  }
  const encoding = content && encodingOf(content);
  if (encoding === "json") twists.push({ kind: "body", body: '{"a":' });
  if (encoding === "multipart")
    twists.push({ kind: "body", body: "--", contentType: "multipart/form-data" });
  if (encoding === "form")
    twists.push({ kind: "body", body: "%zz=%&&=", contentType: content?.mediaType });
  if (encoding && encoding !== "text")
    twists.push({ kind: "body", body: "text", contentType: "application/x-unknown" });
  return twists.map((twist) => ({ ...base, twist }));
}

/** The methods that nothing documents for a path. They are tried once, with its first operation. */
export function otherMethodCases(api: Api, base: Case): Case[] {
  const { operation, content, input } = base;
  const first = api.operations.find(({ path }) => skeletonOf(path) === skeletonOf(operation.path));
  if (first !== operation) return [];
  const path = pathOf(writeRequest(operation, content, input).url);
  return METHODS.filter((method) => !operationAt(api, method, path)).map((method) => ({
    ...base,
    twist: { kind: "method", method },
  }));
}
