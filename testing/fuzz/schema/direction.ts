import { once, remember } from "../../../core/memo.ts";
import { memo } from "./memo.ts";
import { ANYTHING, conjunctsOf, mapSubschemas, NOTHING, type Schema } from "./schema.ts";

export type Direction = "request" | "response";
type Mark = "readOnly" | "writeOnly";

/** The schema as it applies one way: read-only properties leave requests, write-only ones responses. */
export function directed(schema: Schema, direction: Direction): Schema {
  return view(schema, direction === "request" ? "readOnly" : "writeOnly", []);
}

export function isMarked(schema: Schema, mark: Mark): boolean {
  return conjunctsOf(schema).some((part) => part[mark]);
}

const viewsOf = memo((_schema: Schema) => new Map<string, Schema>());

/** `inherited` is there because one part of an `allOf` may require what another marks. */
function view(schema: Schema, mark: Mark, inherited: readonly string[]): Schema {
  if (schema === ANYTHING || schema === NOTHING) return schema;
  const marked = conjunctsOf(schema)
    .flatMap((part) => Object.entries(part.properties ?? {}))
    .filter(([, property]) => isMarked(property, mark))
    .map(([name]) => name);
  const withheld = [...new Set([...inherited, ...marked])].sort();
  return remember(viewsOf(schema), JSON.stringify([mark, withheld]), () => {
    const { ref, required } = schema;
    return {
      ...schema,
      ...mapSubschemas(schema, (child, inPlace) => view(child, mark, inPlace ? withheld : [])),
      ...(ref && { ref: once(() => view(ref(), mark, withheld)) }),
      ...(required && { required: required.filter((name) => !withheld.includes(name)) }),
      ...(withheld.length > 0 && { withheld }),
    };
  });
}
