import type { Content, ParameterObject } from "../../core/openapi/objects.ts";
import {
  type ListedOperation,
  listOperations,
  lookUpReference,
  type ReadableDocument,
} from "../../core/openapi/reading.ts";
import {
  commentOn,
  type Member,
  objectText,
  type Refer,
  schemaText,
} from "../../core/openapi/type-text.ts";
import type { JsonSchema } from "../../core/schema/json-schema.ts";
import { remember } from "../../core/memo.ts";

const SCHEMAS = "#/components/schemas/";

/** A module of types for an API: one for each model, and the `paths` that openapi-fetch takes. */
export function typeScriptFor(document: ReadableDocument): string {
  const names = new Map<string, string>();
  const refer: Refer = (reference) => remember(names, reference, () => freeName(reference, names));
  const schemas = Object.keys(document.components?.schemas ?? {}).map((name) => ({
    name,
    type: refer(SCHEMAS + name),
  }));

  const byPath = new Map<string, Member[]>();
  for (const operation of listOperations(document)) {
    const { path, method: name, summary, deprecated } = operation;
    const comment = commentOn({ description: summary, deprecated });
    remember(byPath, path, () => []).push({ name, comment, type: operationText(operation, refer) });
  }
  const paths = [...byPath].map(([name, methods]) => ({ name, type: objectText(methods) }));

  const models: string[] = [];
  // Writing one model may meet references to others, which join the map as it is walked.
  for (const [reference, name] of names) {
    const schema = lookUpReference(document, reference) as JsonSchema;
    models.push(`export type ${name} = ${schemaText(schema, refer)};`);
  }
  return `${[
    "// Written by `alidade schema typescript`. Do not edit.",
    `export type paths = ${objectText(paths)};`,
    `export type components = ${objectText([{ name: "schemas", type: objectText(schemas) }])};`,
    ...models,
  ].join("\n\n")}\n`;
}

/** It starts with a capital, so no keyword is in the way; only the globals that the module uses. */
function freeName(reference: string, names: ReadonlyMap<string, string>): string {
  const stem = reference
    .slice(reference.lastIndexOf("/") + 1)
    .replaceAll(/\W/g, "_")
    .replace(/^[a-z]/, (letter) => letter.toUpperCase())
    .replace(/^(?=\d|$)/, "_");
  const taken = new Set(["Blob", "Record", ...names.values()]);
  let name = stem;
  while (taken.has(name)) name += "_";
  return name;
}

function operationText({ parameters, requestBody, responses = {} }: ListedOperation, refer: Refer) {
  const groups = (["path", "query", "header", "cookie"] as const).map((place) =>
    parameterGroup(place, parameters, refer),
  );
  const answers = Object.entries(responses).map(([status, { description, content }]) => {
    const body = content ? contentMember(content, refer) : absent("content");
    const type = objectText([{ name: "headers", type: "Record<string, unknown>" }, body]);
    return { name: /^\d+$/.test(status) ? Number(status) : status, type, comment: description };
  });
  const body = requestBody && {
    name: "requestBody",
    optional: !requestBody.required,
    type: objectText([contentMember(requestBody.content, refer)]),
  };
  return objectText([
    { name: "parameters", type: objectText(groups) },
    body ?? absent("requestBody"),
    { name: "responses", type: objectText(answers) },
  ]);
}

const absent = (name: string): Member => ({ name, type: "never", optional: true });

function parameterGroup(place: string, all: readonly ParameterObject[], refer: Refer): Member {
  const members = all
    .filter((parameter) => parameter.in === place)
    .map(({ name, schema, required, description, deprecated }) => ({
      name,
      type: schemaText(schema, refer),
      optional: !required,
      comment: commentOn({ ...schema, description, deprecated }),
    }));
  if (members.length === 0) return absent(place);
  return {
    name: place,
    type: objectText(members),
    optional: members.every((each) => each.optional),
  };
}

function contentMember(content: Content, refer: Refer): Member {
  const types = Object.entries(content).map(([name, { schema }]) => ({
    name,
    type: schemaText(schema, refer),
  }));
  return { name: "content", type: objectText(types) };
}
