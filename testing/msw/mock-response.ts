import { statusAllowsBody } from "../../core/http/methods.ts";
import type { Chance } from "../fuzz/generate/chance.ts";
import { exampleOf, withoutWithheld } from "../fuzz/generate/example.ts";
import { isJson } from "../fuzz/openapi/media-types.ts";
import { type Content, type Operation, responseFor } from "../fuzz/openapi/operation.ts";
import { isObject, type Json, parseJson } from "../fuzz/schema/json.ts";
import { isValid } from "../fuzz/schema/judge.ts";
import type { Schema } from "../fuzz/schema/schema.ts";
import { encodingOf, writeBody } from "../fuzz/wire/bodies.ts";
import { inline } from "../fuzz/wire/styles.ts";

/** These describe how a body is sent, so a made-up value would garble it. */
const FRAMING = /^(content-(type|length|encoding)|transfer-encoding)$/i;

/** The lowest status that the document lists, with success before all else. */
export function usualStatus({ responses }: Operation): number {
  const statuses = responses.map(({ status }) =>
    status === "default" ? 299.5 : Number(status.replace("XX", "00")),
  );
  const lowest = Math.min(...statuses.filter((status) => status >= 200));
  return Number.isInteger(lowest) ? lowest : 200;
}

/** A response that keeps to the document. Fields named like a path parameter get its value. */
export function mockResponse(
  operation: Operation,
  status: number,
  params: Readonly<Record<string, string>>,
  chance: Chance,
): Response {
  const { contents = [], headers: documented = [] } = responseFor(operation, status) ?? {};
  const headers = new Headers();
  for (const header of documented.filter(({ name }) => !FRAMING.test(name))) {
    const text = inline(header, valueOf(header, chance), (piece) => piece);
    headers.set(header.name, text.replace(/[^ -~]/gu, encodeURIComponent));
  }

  const content =
    contents.find(({ mediaType }) => isJson(mediaType)) ?? contents.find(encodingOf) ?? contents[0];
  if (!content || !statusAllowsBody(status)) return new Response(null, { status, headers });
  const { contentType, body } = writeBody(content, bodyOf(content, params, chance));
  headers.set("content-type", contentType);
  return new Response(operation.method === "HEAD" ? null : body, { status, headers });
}

function bodyOf(content: Content, params: Readonly<Record<string, string>>, chance: Chance): Json {
  if (encodingOf(content)) return echoing(params, valueOf(content, chance), content.schema);
  const example = content.examples.find((each) => typeof each === "string");
  if (example !== undefined) return example;
  throw new Error(
    `A body of the type ${content.mediaType} can be mocked only from an example that is text`,
  );
}

function valueOf({ schema, examples }: Pick<Content, "schema" | "examples">, chance: Chance): Json {
  const valid = examples
    .map((each) => withoutWithheld(schema, each))
    .find((each) => isValid(schema, each));
  return valid ?? exampleOf(schema, chance);
}

function echoing(params: Readonly<Record<string, string>>, body: Json, schema: Schema): Json {
  if (!isObject(body)) return body;
  let echoed = body;
  const names = Object.keys(params);
  for (const [name, text] of Object.entries(params)) {
    // In `/pets/{petId}`, the pet's own field is usually just `id`.
    const field = name in body || name !== names.at(-1) || !/id$/i.test(name) ? name : "id";
    if (!Object.hasOwn(body, field)) continue;
    const candidate = {
      ...echoed,
      [field]: typeof body[field] === "string" ? text : (parseJson(text) ?? text),
    };
    if (isValid(schema, candidate)) echoed = candidate;
  }
  return echoed;
}
