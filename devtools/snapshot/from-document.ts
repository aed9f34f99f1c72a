import type { Api, Content, Operation } from "../../testing/fuzz/openapi/operation.ts";
import type { Schema } from "../../testing/fuzz/schema/schema.ts";
import type { FieldDescription } from "../schema/describe.ts";
import type { Outline, RouteSnapshot, ShapeSnapshot } from "./model.ts";

/** The models of a large document refer to each other so richly that opening them all never ends. */
const DEEPEST = 3;

/** What an OpenAPI document tells of an API: its routes and their shapes. */
export function outlineOfDocument({ operations }: Api): Outline {
  return { origin: "openapi", routes: operations.map(routeOf), namespace: [] };
}

function routeOf(operation: Operation): RouteSnapshot {
  const { method, path, id, tags, label, parameters, bodies, responses, defect } = operation;
  return {
    method,
    path,
    name: id,
    summary: defect,
    tags,
    operation: label,
    layers: [],
    parameters: parameters.map(({ location, name, required, schema }) => ({
      source: location,
      name,
      type: typeOf(schema),
      required,
    })),
    body: shapeOf(bodies),
    responses: responses.map(({ status, contents }) => ({ status, ...shapeOf(contents) })),
    pipeline: [],
    dependencies: [],
    settings: [],
    names: [],
  };
}

function shapeOf([content]: readonly Content[]): ShapeSnapshot | undefined {
  if (!content) return undefined;
  const { mediaType, schema } = content;
  return { mediaType, type: typeOf(schema), fields: fieldsOf(schema, []) };
}

/** A schema with all that it refers to or combines. */
function partsOf(schema: Schema): Schema[] {
  const parts = new Set([schema]);
  for (const { ref, allOf = [], anyOf = [], oneOf = [] } of parts) {
    for (const part of [...(ref ? [ref()] : []), ...allOf, ...anyOf, ...oneOf]) parts.add(part);
  }
  return [...parts];
}

function typeOf(schema: Schema, depth = 0): string {
  const types = partsOf(schema).flatMap(({ enum: values, type, properties, items }) => {
    if (values) return values.map((value) => JSON.stringify(value));
    return (type ?? (properties ? ["object"] : [])).map((each) => {
      if (each !== "array") return each === "object" ? "{…}" : each.replace("integer", "number");
      const item = items && depth < DEEPEST ? typeOf(items, depth + 1) : "unknown";
      return item.includes(" | ") ? `(${item})[]` : `${item}[]`;
    });
  });
  return [...new Set(types)].join(" | ") || "unknown";
}

function fieldsOf(schema: Schema, open: readonly Schema[]): FieldDescription[] {
  const parts = partsOf(schema).flatMap((part) => (part.items ? partsOf(part.items) : [part]));
  if (open.length >= DEEPEST || parts.some((part) => part.properties && open.includes(part))) {
    return [];
  }
  const required = parts.flatMap((part) => part.required ?? []);
  return parts.flatMap((part) =>
    Object.entries(part.properties ?? {}).map(([name, field]) => ({
      name,
      type: typeOf(field),
      required: required.includes(name),
      fields: fieldsOf(field, [...open, part]),
    })),
  );
}
