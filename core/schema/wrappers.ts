import { ConfigurationError } from "../configuration-error.ts";
import type { Namespace } from "./context.ts";
import { lookUp } from "./namespace.ts";
import { isSchema, type Schema } from "./schema.ts";
import { standIn } from "./standard-schema.ts";
import * as zod from "./zod-node.ts";

/** Something around a type that does not change its structure, such as `.optional()`. */
export type Wrapper =
  | { kind: zod.WrapperKind; schema: zod.ZodSchema }
  | { kind: "ref" | "typeVar"; schema: zod.ZodSchema; name: string; bound?: Schema | undefined }
  | { kind: "standard"; schema: Schema };

/** Takes off wrappers and follows names, adding each to `wrappers`, until a type is left. */
export function peel(schema: Schema, namespace: Namespace, wrappers: Wrapper[]): zod.ZodSchema {
  if (!isSchema(schema)) {
    throw new ConfigurationError(
      `Expected a schema, such as z.string(), but got ${typeof schema}.`,
    );
  }
  if (wrappers.length > 100 || wrappers.some((wrapper) => wrapper.schema === schema)) {
    const names = wrappers.flatMap((wrapper) => ("name" in wrapper ? `"${wrapper.name}"` : []));
    throw new ConfigurationError(`${names[0] ?? "a lazy schema"} stands for nothing but itself.`);
  }
  const inside = (wrapper: Wrapper, inner: Schema) => {
    wrappers.push(wrapper);
    return peel(inner, namespace, wrappers);
  };
  if (!zod.isZod(schema)) return inside({ kind: "standard", schema }, standIn(schema, "input"));
  const { reference } = zod.tagsOf(schema);
  if (reference) return inside({ ...reference, schema }, lookUp(reference.name, namespace));
  const wrapped = zod.unwrap(schema);
  return wrapped ? inside({ kind: wrapped.kind, schema }, wrapped.inner) : schema;
}
