import { z } from "zod";
import { FieldDefinition } from "../../core/schema/field-definition.ts";
import type { Schema } from "../../core/schema/schema.ts";
import { typeText } from "../schema/describe.ts";

/** A namespace that has every name, each as an empty class of that name. */
class Unresolved extends Map<string, Schema> {
  override get(name: string): Schema {
    return z.instanceof(Object.defineProperty(class {}, "name", { value: name }));
  }
}

// An empty namespace is never consulted.
const UNRESOLVED = new Unresolved([["", z.unknown()]]);

/** A schema as TypeScript, as its layer wrote it: what its names stand for depends on the route. */
export function writtenType(schema: Schema, { expand = false } = {}): string {
  return typeText(FieldDefinition.from(schema, { namespace: UNRESOLVED }), { expand });
}
