import type { Content, ParameterObject, SecurityRequirement } from "../../core/openapi/objects.ts";
import {
  type ListedOperation,
  listOperations,
  type ReadableDocument,
} from "../../core/openapi/reading.ts";
import { type SchemaChange, SchemaDiff } from "./schema-diff.ts";

/** A change that clients written for the old document may notice. */
export interface ApiChange {
  method: string;
  path: string;
  /** Such as `query "limit"`, `body "author.name"` or `response 200`; `""` for the operation. */
  where: string;
  message: string;
  /** If not, old requests still pass, but may no longer do what they did. */
  breaking: boolean;
}

type Change = Omit<ApiChange, "method" | "path">;

const breaks = (where: string, message: string): Change => ({ where, message, breaking: true });

/** Path parameters are known by their position: renaming one changes no request. */
const keyOf = ({ method, path }: ListedOperation) =>
  `${method} ${path.replaceAll(/\{.*?\}/g, "{}")}`;

export function diffDocuments(before: ReadableDocument, after: ReadableDocument): ApiChange[] {
  const requests = new SchemaDiff("input", before, after);
  const responses = new SchemaDiff("output", before, after);
  const current = listOperations(after);
  const byKey = new Map(current.map((operation) => [keyOf(operation), operation]));
  const byPath = new Map(
    current.map((operation) => [operation.method + operation.path, operation]),
  );
  return listOperations(before).flatMap((old) => {
    const next = byPath.get(old.method + old.path) ?? byKey.get(keyOf(old));
    const changes = next
      ? [
          ...securityChanges(old.security, next.security),
          ...parameterChanges(old, next, requests),
          ...bodyChanges(old, next, requests),
          ...responseChanges(old, next, responses),
        ]
      : [breaks("", "was removed")];
    return changes.map((change) => ({
      method: old.method.toUpperCase(),
      path: old.path,
      ...change,
    }));
  });
}

function located(where: string, changes: readonly SchemaChange[]): Change[] {
  return changes.map(({ path, ...change }) => ({
    where: path.length > 0 ? `${where} "${path.join(".")}"` : where,
    ...change,
  }));
}

function securityChanges(
  before: readonly SecurityRequirement[] = [],
  after: readonly SecurityRequirement[] = [],
): Change[] {
  const satisfies = (held: SecurityRequirement, needed: SecurityRequirement) =>
    Object.entries(needed).every(
      ([scheme, scopes]) => held[scheme] && scopes.every((scope) => held[scheme]?.includes(scope)),
    );
  const isShutOut = (held: SecurityRequirement) => !after.some((needed) => satisfies(held, needed));
  if (after.length === 0 || !(before.length > 0 ? before : [{}]).some(isShutOut)) return [];
  return [
    breaks("security", `now needs ${after.map((each) => JSON.stringify(each)).join(" or ")}`),
  ];
}

function parametersByKey({ path, parameters }: ListedOperation): Map<string, ParameterObject> {
  const templates: readonly string[] = path.match(/\{.*?\}/g) ?? [];
  const identity = ({ name, in: place }: ParameterObject) => {
    if (place === "path") return templates.indexOf(`{${name}}`);
    return place === "header" ? name.toLowerCase() : name;
  };
  return new Map(parameters.map((each) => [`${each.in} ${identity(each)}`, each]));
}

function parameterChanges(old: ListedOperation, next: ListedOperation, diff: SchemaDiff): Change[] {
  const [before, after] = [parametersByKey(old), parametersByKey(next)];
  return [...new Map([...before, ...after])].flatMap(([key, { name, in: place }]) => {
    const where = `${place} "${name}"`;
    const [was, is] = [before.get(key), after.get(key)];
    if (!is) return [{ where, message: "is now ignored", breaking: false }];
    return [
      ...(is.required && !was?.required ? [breaks(where, "is now required")] : []),
      ...(was ? located(where, diff.changes(was.schema, is.schema)) : []),
    ];
  });
}

function bodyChanges(old: ListedOperation, next: ListedOperation, diff: SchemaDiff): Change[] {
  const [was, is] = [old.requestBody, next.requestBody];
  if (!is) return was ? [{ where: "body", message: "is now ignored", breaking: false }] : [];
  return [
    ...(is.required && !was?.required ? [breaks("body", "is now required")] : []),
    ...contentChanges("body", was?.content, is.content, diff),
  ];
}

function responseChanges(old: ListedOperation, next: ListedOperation, diff: SchemaDiff): Change[] {
  return Object.entries(old.responses ?? {}).flatMap(([status, was]) => {
    const where = `response ${status}`;
    const is = next.responses?.[status];
    // An error that no longer happens hurts nobody.
    if (!is) return status.startsWith("2") ? [breaks(where, "is no longer sent")] : [];
    const sent = Object.keys(is.headers ?? {}).map((name) => name.toLowerCase());
    const lost = Object.keys(was.headers ?? {}).filter(
      (name) => !sent.includes(name.toLowerCase()),
    );
    return [
      ...lost.map((name) => breaks(where, `no longer has the header "${name}"`)),
      ...contentChanges(where, was.content, is.content, diff),
    ];
  });
}

function contentChanges(
  where: string,
  before: Content = {},
  after: Content = {},
  diff: SchemaDiff,
) {
  return Object.entries(before).flatMap(([mediaType, { schema }]) => {
    // Nothing was promised.
    if (mediaType === "*/*" && !schema) return [];
    const media = after[mediaType] ?? after["*/*"];
    if (!media) return [breaks(where, `can no longer be ${mediaType}`)];
    return located(where, diff.changes(schema, media.schema));
  });
}
