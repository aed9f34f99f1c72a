import { createHash } from "node:crypto";
import type { JsonSchema } from "../../schema/json-schema.ts";
import { remember } from "../../memo.ts";
import type { Content, ParameterObject } from "../objects.ts";
import { type ListedOperation, listOperations, type ReadableDocument } from "../reading.ts";
import { commentOn, schemaText } from "../type-text.ts";
import { SafeHtml } from "../../templates/safe-html.ts";
import { markup } from "./html.ts";
import { SCRIPT } from "./script.ts";
import { STYLE } from "./style.ts";
import { tryItForm } from "./try-it.ts";

const hash = (source: string) => `'sha256-${createHash("sha256").update(source).digest("base64")}'`;

/** The documentation as one page that loads nothing else, so it works offline. */
export function renderPage(given: object): string {
  const document: ReadableDocument = given;
  const { title, version, summary, description } = document.info ?? {};
  const policy = `default-src 'none'; connect-src *; img-src data:; script-src ${hash(SCRIPT)}; style-src ${hash(STYLE)}`;
  const schemas = Object.entries(document.components?.schemas ?? {});
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<link rel="icon" href="data:,"><title>${title}</title><style>${new SafeHtml(STYLE)}</style></head>
<body data-server="${serverPath(document)}">
<h1>${title} <small>${version}</small></h1>
${[summary, description].map(paragraph)}
<p>OpenAPI document: <a data-file="openapi.json">JSON</a>, <a data-file="openapi.yaml">YAML</a></p>
<input type="search" placeholder="Filter" aria-label="Filter">
${[...byTag(document)].map(([tag, operations]) => group(tag, operations, document))}
${schemas.length > 0 && markup`<section><h2>Schemas</h2>${schemas.map(component)}</section>`}
<script>${new SafeHtml(SCRIPT)}</script></body></html>`.toString();
}

/** Requests go to the server that gave the page, never to another that the document lists. */
function serverPath({ servers = [] }: ReadableDocument): string {
  return servers.find(({ url }) => /^\/(?!\/)/.test(url))?.url.replace(/\/$/, "") ?? "";
}

function byTag(document: ReadableDocument): Map<string, ListedOperation[]> {
  const groups = new Map(document.tags?.map(({ name }) => [name, [] as ListedOperation[]]));
  for (const operation of listOperations(document)) {
    remember(groups, operation.tags?.[0] ?? "Operations", () => []).push(operation);
  }
  return new Map([...groups].filter(([, operations]) => operations.length > 0));
}

const paragraph = (text: string | undefined) => text && markup`<p>${text}</p>`;

function group(tag: string, operations: ListedOperation[], document: ReadableDocument): SafeHtml {
  const about = document.tags?.find(({ name }) => name === tag)?.description;
  return markup`<section><h2>${tag}</h2>${paragraph(about)}
${operations.map((operation) => entry(operation, document))}</section>`;
}

function entry(operation: ListedOperation, document: ReadableDocument): SafeHtml {
  const { method, path, parameters, requestBody, responses = {}, security = [] } = operation;
  const needs = security.map((requirement) => Object.keys(requirement).join(" and ") || "nothing");
  return markup`<details id="${operation.operationId}" class="${operation.deprecated && "deprecated"}">
<summary><b class="${method}">${method.toUpperCase()}</b> <code>${path}</code> <span>${operation.summary}${operation.deprecated && " (deprecated)"}</span></summary>
${paragraph(operation.description)}
${needs.length > 0 && paragraph(`Authentication: ${needs.join(", or ")}`)}
${parameters.length > 0 && markup`<h4>Parameters</h4><table>${parameters.map(parameterRow)}</table>`}
${requestBody && markup`<h4>Body${!requestBody.required && " (optional)"}</h4>${bodies(requestBody.content)}`}
<h4>Responses</h4><table>${Object.entries(responses).map(
    ([status, { description, content }]) =>
      markup`<tr><td><code>${status}</code></td><td>${description}${bodies(content)}</td></tr>`,
  )}</table>
${tryItForm(operation, document)}</details>`;
}

function parameterRow({
  name,
  in: place,
  required,
  description,
  schema = {},
}: ParameterObject): SafeHtml {
  return markup`<tr><td><code>${name}</code></td><th>${place}${required && ", required"}</th>
<td><code>${linkedType(schema)}</code> ${commentOn({ ...schema, description })}</td></tr>`;
}

function bodies(content: Content = {}): SafeHtml[] {
  return Object.entries(content)
    .filter(([mediaType]) => mediaType !== "*/*")
    .map(
      ([mediaType, { schema }]) =>
        markup`<pre>// ${mediaType}\n${schema && linkedType(schema)}</pre>`,
    );
}

function component([name, schema]: [string, JsonSchema]): SafeHtml {
  const examples = Array.isArray(schema.examples) ? schema.examples : [];
  return markup`<details id="schema-${name}"><summary><code>${name}</code></summary>
${paragraph(commentOn(schema))}<pre>${linkedType(schema)}</pre>
${examples.map((example) => markup`<pre>// example\n${JSON.stringify(example, null, 2)}</pre>`)}</details>`;
}

/** The type as TypeScript, in which each named schema is a link. */
function linkedType(schema: JsonSchema): SafeHtml {
  const text = schemaText(schema, (reference) => `\0${reference.split("/").at(-1)}\0`);
  const pieces = text
    .split("\0")
    .map((piece, index) => (index % 2 ? markup`<a href="#schema-${piece}">${piece}</a>` : piece));
  return markup`${pieces}`;
}
