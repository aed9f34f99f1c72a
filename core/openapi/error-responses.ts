import { STATUS_CODES } from "node:http";
import { ValidationException } from "../http/exceptions.ts";
import { firstAnswer } from "../plugins/calling.ts";
import type { Plugin } from "../plugins/plugin.ts";
import type { ResolvedRoute } from "../routing/resolved-route.ts";
import type { JsonSchema } from "../schema/json-schema.ts";
import { remember } from "../memo.ts";
import type { ExceptionClass } from "./config.ts";
import type { Content, ResponseObject } from "./objects.ts";
import { allParameters, middlewareOf } from "./parameters.ts";

function errorSchema(extra: JsonSchema): JsonSchema {
  return {
    type: "object",
    properties: { status_code: { type: "integer" }, detail: { type: "string" }, extra },
    required: ["status_code", "detail"],
  };
}

/** The components that error responses refer to. */
export const ERROR_SCHEMAS = {
  HttpError: errorSchema({}),
  HttpValidationError: errorSchema({
    type: "array",
    items: {
      type: "object",
      properties: {
        message: { type: "string" },
        key: { type: "string" },
        source: { type: "string", enum: ["body", "query", "path", "header", "cookie"] },
      },
      required: ["message", "key", "source"],
    },
  }),
};

/** The 400 of a route that reads anything, and what its handler and middleware say they raise. */
export function describeErrors(
  route: ResolvedRoute,
  plugins: readonly Plugin[],
): Record<number, ResponseObject> {
  const validates = route.body !== undefined || allParameters(route).length > 0;
  const raised = new Set<ExceptionClass>([
    ...(validates ? [ValidationException] : []),
    ...(route.handler.options.raises ?? []),
    ...middlewareOf(route).flatMap(({ definition }) => definition.raises ?? []),
  ]);
  const byStatus = new Map<number, ExceptionClass[]>();
  for (const type of raised) remember(byStatus, type.status, () => []).push(type);
  return Object.fromEntries(
    [...byStatus].map(([status, types]) => [status, describe(status, types, route, plugins)]),
  );
}

function describe(
  status: number,
  types: ExceptionClass[],
  route: ResolvedRoute,
  plugins: readonly Plugin[],
): ResponseObject {
  const details = types.map(({ detail }) => detail ?? STATUS_CODES[status] ?? "Error");
  const description = [...new Set(details)].join("; ");
  // What an exception handler sends in its place cannot be known from here.
  if (types.some((type) => isHandled(type, route))) return { description, content: { "*/*": {} } };
  const name = types.every((type) => type === ValidationException)
    ? "HttpValidationError"
    : "HttpError";
  const usual = { mediaType: "application/json", schema: { $ref: `#/components/schemas/${name}` } };
  const bodies = types.map((type) => firstAnswer(plugins, "errorSchemaFor", type) ?? usual);
  return { description, content: contentOf(bodies) };
}

function contentOf(bodies: readonly { mediaType: string; schema: JsonSchema }[]): Content {
  const distinct = new Map(bodies.map((body) => [JSON.stringify(body), body]));
  const content: Content = {};
  for (const { mediaType, schema } of distinct.values()) {
    const other = content[mediaType]?.schema;
    content[mediaType] = { schema: other ? { anyOf: [other, schema] } : schema };
  }
  return content;
}

function isHandled(type: ExceptionClass, { settings }: ResolvedRoute): boolean {
  return [...settings.exceptionHandlers.keys()].some((key) =>
    typeof key === "number" ? key === type.status : key === type || type.prototype instanceof key,
  );
}
