import { remember } from "../../../core/memo.ts";
import { type Content, LOCATIONS, type Operation } from "../openapi/operation.ts";
import type { Path } from "../schema/json.ts";
import { memo } from "../schema/memo.ts";
import type { Schema } from "../schema/schema.ts";
import { encodingOf } from "./bodies.ts";

/** The bodies of an operation that the fuzzer can write, JSON first. */
export const writableBodies = memo((operation: Operation): Content[] =>
  operation.bodies
    .filter(encodingOf)
    .sort((a, b) => Number(encodingOf(b) === "json") - Number(encodingOf(a) === "json")),
);

const inputSchemas = memo((_operation: Operation) => new Map<Content | undefined, Schema>());

/**
 * A request's input is one JSON value, `{ path, query, header, cookie, body }`, and this is its
 * schema. Generating, spoiling and shrinking a request are thus the same as for any other value.
 */
export function inputSchema(operation: Operation, content: Content | undefined): Schema {
  return remember(inputSchemas(operation), content, () => {
    const groups = LOCATIONS.flatMap((location): [string, Schema][] => {
      const own = operation.parameters.filter((parameter) => parameter.location === location);
      const properties = Object.fromEntries(own.map(({ name, schema }) => [name, schema]));
      const required = own.filter((parameter) => parameter.required).map(({ name }) => name);
      return own.length > 0 ? [[location, { type: ["object"], properties, required }]] : [];
    });
    return {
      type: ["object"],
      properties: { ...Object.fromEntries(groups), ...(content && { body: content.schema }) },
      required: [
        ...groups.map(([location]) => location),
        ...(content && operation.requiresBody ? ["body"] : []),
      ],
    };
  });
}

/** Whether a place in an input is a parameter or in the body, and not the frame that holds them. */
export function isInside(at: Path): boolean {
  return at[0] === "body" || at.length >= 2;
}
