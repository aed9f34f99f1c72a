import type { JsonSchema } from "../schema/json-schema.ts";
import type { OperationObject, ParameterObject } from "./objects.ts";

/** A document as the tools that read one see it. It may be another program's. */
export interface ReadableDocument {
  info?: { title?: string; version?: string; summary?: string; description?: string };
  servers?: readonly { url: string }[];
  tags?: readonly { name: string; description?: string }[];
  security?: OperationObject["security"];
  paths?: Record<string, Record<string, unknown>>;
  components?: {
    schemas?: Record<string, JsonSchema>;
    securitySchemes?: Record<string, { type: string; in?: string; name?: string }>;
  };
}

export interface ListedOperation extends OperationObject {
  method: string;
  path: string;
  parameters: ParameterObject[];
}

export const METHODS = ["get", "put", "post", "delete", "options", "head", "patch", "trace"];

/** What a `$ref` inside the document points at. */
export function lookUpReference(document: object, reference: string): unknown {
  const keys = decodeURIComponent(reference).split("/").slice(1);
  const target = keys.reduce<unknown>(
    (at, key) =>
      Object.getOwnPropertyDescriptor(Object(at), key.replaceAll("~1", "/").replaceAll("~0", "~"))
        ?.value,
    reference.startsWith("#") ? document : undefined,
  );
  if (target === undefined) throw new Error(`The document has nothing at ${reference}`);
  return target;
}

/** Every operation, with its path's parameters, the document's security and references taken in. */
export function listOperations(document: ReadableDocument): ListedOperation[] {
  const follow = <T>(part: T, seen: readonly string[] = []): T => {
    const reference: unknown = Object(part).$ref;
    if (typeof reference !== "string") return part;
    if (seen.includes(reference))
      throw new Error(`The reference ${reference} leads back to itself`);
    return follow(lookUpReference(document, reference) as T, [...seen, reference]);
  };
  return withoutExtensions(document.paths).flatMap(([path, given]) => {
    const item = follow(given);
    return METHODS.filter((method) => item[method]).map((method) => {
      const operation = item[method] as OperationObject;
      const parameters = [item.parameters as ParameterObject[] | undefined, operation.parameters]
        .flatMap((list) => list ?? [])
        .map((each) => follow(each));
      const responses = withoutExtensions(operation.responses);
      return {
        ...operation,
        method,
        path,
        parameters: [
          ...new Map(parameters.map((each) => [`${each.in} ${each.name}`, each])).values(),
        ],
        requestBody: follow(operation.requestBody),
        responses: Object.fromEntries(responses.map(([status, each]) => [status, follow(each)])),
        security: operation.security ?? document.security,
      };
    });
  });
}

function withoutExtensions<T>(entries: Record<string, T> = {}): [string, T][] {
  return Object.entries(entries).filter(([key]) => !key.startsWith("x-"));
}
