import type { JsonSchema } from "../../schema/json-schema.ts";
import type { ParameterObject } from "../objects.ts";
import { type ListedOperation, lookUpReference, type ReadableDocument } from "../reading.ts";
import type { SafeHtml } from "../../templates/safe-html.ts";
import { markup } from "./html.ts";
import { sampleOf } from "./sample.ts";

/** The form that sends an operation from the page. Its script goes by the `data-` attributes. */
export function tryItForm(operation: ListedOperation, document: ReadableDocument): SafeHtml {
  const { method, path, requestBody } = operation;
  const [mediaType, media] = Object.entries(requestBody?.content ?? {})[0] ?? [];
  // A script cannot set cookies on a request; the browser sends those that it has.
  const parameters = [...operation.parameters, ...credentials(operation, document)].filter(
    (parameter) => parameter.in !== "cookie",
  );
  return markup`<form data-method="${method}" data-path="${path}" data-type="${mediaType}">
<h4>Try it</h4>
${parameters.map((each) => input(each.name, each.in, each.schema, each.required))}
${mediaType && bodyInputs(mediaType, media?.schema ?? {}, document)}
<button>Send</button><output aria-live="polite"></output></form>`;
}

function credentials({ security = [] }: ListedOperation, { components }: ReadableDocument) {
  const schemes = security
    .flatMap(Object.keys)
    .flatMap((name) => components?.securitySchemes?.[name] ?? []);
  const places = schemes.map(({ name = "Authorization", in: place = "header" }) => [name, place]);
  return [...new Map(places as [string, ParameterObject["in"]][])].map(
    ([name, place]): ParameterObject => ({ name, in: place }),
  );
}

/** It has no `name`, since one such as "dataset" would hide the form's own property. */
function input(name: string, place: string, schema: JsonSchema = {}, required = false): SafeHtml {
  const isList = schema.type === "array";
  const item = isList && typeof schema.items === "object" ? schema.items : schema;
  const type = item.format === "binary" ? "file" : "text";
  return markup`<label>${name} <small>${place}${isList && type === "text" && ", comma-separated"}</small>
<input type="${type}" data-name="${name}" data-in="${place}"${isList && " multiple"}${required && " required"}></label>`;
}

function bodyInputs(mediaType: string, schema: JsonSchema, document: ReadableDocument): SafeHtml {
  if (mediaType.endsWith("json")) {
    const sample = JSON.stringify(sampleOf(schema, document), null, 2);
    return markup`<label>body <small>JSON</small><textarea data-in="json" rows="6">${sample}</textarea></label>`;
  }
  if (!mediaType.includes("form")) return input("body", "file", { format: "binary" });
  const form = schema.$ref ? (lookUpReference(document, schema.$ref) as JsonSchema) : schema;
  return markup`${Object.entries(form.properties ?? {}).map(([name, field]) => input(name, "form", field))}`;
}
