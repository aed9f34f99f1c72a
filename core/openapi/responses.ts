import { STATUS_CODES } from "node:http";
import type { ResolvedOutput } from "../dto/output.ts";
import { statusAllowsBody } from "../http/methods.ts";
import type { Plugin } from "../plugins/plugin.ts";
import type { ResolvedRoute } from "../routing/resolved-route.ts";
import type { FieldDefinition } from "../schema/field-definition.ts";
import { isSchema } from "../schema/schema.ts";
import type { Definitions } from "../schema/wire/definitions.ts";
import { publishable } from "../schema/wire/schema-writer.ts";
import { alternatives, type WireType } from "../schema/wire/wire-type.ts";
import type { ResponseSpec } from "./config.ts";
import { describeErrors } from "./error-responses.ts";
import type { Content, ResponseObject } from "./objects.ts";
import { exampleMap } from "./parameters.ts";
import { binarySchema } from "./request-body.ts";

export function describeResponses(
  route: ResolvedRoute,
  definitions: Definitions,
  plugins: readonly Plugin[],
): Record<string, ResponseObject> {
  const { responseDescription, responses = {} } = route.handler.options;
  const describe = (status: number, spec: ResponseSpec, output: ResolvedOutput | undefined) => ({
    description: spec.description ?? STATUS_CODES[status] ?? "Response",
    content:
      statusAllowsBody(status) && route.method !== "HEAD"
        ? contentOf(route, output, spec, definitions)
        : undefined,
  });
  const described: Record<string, ResponseObject> = describeErrors(route, plugins);
  if (route.settings.etag?.value && (route.method === "GET" || route.method === "HEAD")) {
    described[304] = describe(304, {}, undefined);
  }
  described[route.status] = describe(
    route.status,
    { description: responseDescription },
    route.output,
  );
  for (const [key, given] of Object.entries(responses)) {
    const [status, spec] = [Number(key), isSchema(given) ? {} : given];
    const output = route.otherOutputs.get(status);
    const usual = status === route.status ? route.output : undefined;
    const present = described[key];
    const own = describe(status, spec, output ?? usual);
    // An exception of the same status can still be raised.
    if (present && !usual)
      own.content = output ? mergeContent(own.content, present.content) : present.content;
    described[key] = own;
  }
  const usual = described[route.status];
  if (usual) addDetails(usual, route);
  return described;
}

function addDetails(usual: ResponseObject, route: ResolvedRoute): void {
  usual.headers = headersOf(route);
  const { contentEncoding, contentMediaType } = route.handler.options;
  if (contentEncoding === undefined && contentMediaType === undefined) return;
  for (const media of Object.values(usual.content ?? {})) {
    Object.assign((media.schema ??= {}), { contentEncoding, contentMediaType });
  }
}

/** A body that may be either. */
export function mergeContent(first: Content | undefined, second: Content | undefined) {
  if (!first || !second) return first ?? second;
  const merged = { ...first, ...second };
  for (const [type, { schema, ...rest }] of Object.entries(first)) {
    const other = second[type];
    if (other)
      merged[type] = {
        ...rest,
        ...(schema && other.schema && { schema: { anyOf: [schema, other.schema] } }),
      };
  }
  return merged;
}

const STREAMS = /^(text\/event-stream|application\/(x-ndjson|jsonl|json-seq))$/;

function contentOf(
  route: ResolvedRoute,
  output: ResolvedOutput | undefined,
  spec: ResponseSpec,
  definitions: Definitions,
): Content | undefined {
  const responseClass = route.settings.responseClass?.value;
  const given =
    spec.mediaType ?? route.mediaType ?? (responseClass?.render && responseClass.mediaType);
  const stated = given?.replace(/\s*;.*/, "");
  if (!output?.isDeclared) return { [stated ?? "*/*"]: {} };

  const { wire } = output;
  const sent = alternatives(wire).filter(({ shape }) => shape.definition.kind !== "undefined");
  const natural = new Set(sent.map((each) => naturalMediaType(each, wire)));
  if (wire.definition.isNullable) natural.add("application/json");
  const examples = exampleMap(publishable(spec.examples ?? [], wire));
  const media = (type: string) => {
    if (natural.size === 1 && natural.has(BYTES)) return { schema: binarySchema() };
    if (type === BYTES && natural.has(BYTES)) return { schema: binarySchema() };
    const schema = definitions.schemaOf(wire);
    return STREAMS.test(type) ? { "x-item-schema": schema } : { schema, examples };
  };
  if (sent.length === 0) return undefined;
  return Object.fromEntries((stated ? [stated] : [...natural]).map((type) => [type, media(type)]));
}

const BYTES = "application/octet-stream";

/** The renderer goes by what the handler returns: a string is text, and bytes are bytes. */
function naturalMediaType({ shape }: WireType, whole: WireType): string {
  const { kind, innerTypes } = whole.shape.definition;
  const returned = kind === "codec" ? innerTypes[1] : shape.definition;
  if (kind !== "codec" && ["bytes", "file", "stream"].includes(shape.kind)) return BYTES;
  if (shape.kind === "unknown") return "*/*";
  return isText(shape.definition) && isText(returned) ? "text/plain" : "application/json";
}

function isText(definition: FieldDefinition | undefined): boolean {
  const values = definition?.node.values;
  return values?.every((value) => typeof value === "string") ?? definition?.kind === "string";
}

function headersOf({ settings }: ResolvedRoute): ResponseObject["headers"] {
  const headers = new Map(
    [...settings.responseHeaders].map(([name, { value }]) => [name, value.description]),
  );
  if (settings.cacheControl?.value) headers.set("cache-control", undefined);
  if (settings.etag?.value) headers.set("etag", undefined);
  const cookies = [...settings.responseCookies.keys()];
  if (cookies.length > 0) headers.set("set-cookie", `Sets ${cookies.join(", ")}`);
  if (headers.size === 0) return undefined;
  return Object.fromEntries(
    [...headers].map(([name, description]) => [name, { description, schema: { type: "string" } }]),
  );
}
