import type { StandardSchemaV1 } from "@standard-schema/spec";
import { z } from "zod";
import { ConfigurationError } from "../configuration-error.ts";
import { didYouMean } from "../suggest.ts";
import type { Namespace } from "./context.ts";
import { isSchema, type Schema } from "./schema.ts";
import { standIn } from "./standard-schema.ts";
import { isZod, lineage, metadataOf, withTags } from "./zod-node.ts";

/** Stands for the schema that a route's `signatureNamespace` holds under `name`. */
export function ref<T = unknown>(name: string): z.ZodType<T> {
  return withTags(placeholder<T>(name), { reference: { kind: "ref", name } });
}

/**
 * A type that each route binds in its `signatureNamespace`, to a schema that fits `bound`. Its
 * values have the bound's type, unless another is given: `typeVar<Model>("T")`.
 */
export function typeVar<T>(
  name: string,
  options: { bound: StandardSchemaV1<unknown, T> },
): z.ZodType<T>;
export function typeVar<T = unknown>(name: string, options?: { bound?: Schema }): z.ZodType<T>;
export function typeVar<T>(name: string, options: { bound?: Schema } = {}): z.ZodType<T> {
  const reference = { kind: "typeVar", name, bound: options.bound } as const;
  return withTags(placeholder<T>(name), { reference });
}

function placeholder<T>(name: string): z.ZodType<T> {
  return z.custom<T>(() => {
    throw new ConfigurationError(`"${name}" has a meaning only in a route, where it is looked up.`);
  });
}

/** The name under which a member of `signatureTypes` is registered. */
export function signatureName(schema: Schema): string {
  if (!isSchema(schema)) throw new ConfigurationError("signatureTypes takes only schemas.");
  const named = lineage(isZod(schema) ? schema : standIn(schema, "input"));
  const name = named.map((each) => metadataOf(each).id).find((id) => typeof id === "string");
  if (name !== undefined) return name;
  throw new ConfigurationError(
    'A member of signatureTypes has no name. Give it one with .meta({ id: "Name" }), or list it in signatureNamespace.',
  );
}

/** Thrown apart from other mistakes, because a DTO meets names before it has a namespace. */
export class UnknownNameError extends ConfigurationError {}

export function lookUp(name: string, namespace: Namespace): Schema {
  const schema = namespace.get(name);
  if (schema !== undefined) return schema;
  throw new UnknownNameError(
    `"${name}" is not in the signature namespace. Add it to signatureNamespace on the handler or a layer above it.${didYouMean(name, namespace.keys())}`,
  );
}
