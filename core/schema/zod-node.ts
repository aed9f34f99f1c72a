// Everything that Alidade knows about the inside of a Zod schema is in this file.
import * as core from "zod/v4/core";
import type { Awaitable } from "../awaitable.ts";
import { ConfigurationError } from "../configuration-error.ts";
import type { Class } from "./context.ts";
import type { Schema } from "./schema.ts";

export type ZodSchema = core.$ZodType;
export type Check = core.$ZodCheck<never>;
export type Metadata = Readonly<Record<string, unknown>>;

/** Who may see a field: `read-only` is never read from a request, `write-only` is never sent. */
export type Mark = "read-only" | "write-only" | "private";

/** What Alidade adds to a schema. It sits in the definition, which Zod's methods carry along. */
interface Tags {
  mark?: Mark;
  reference?: { kind: "ref" | "typeVar"; name: string; bound?: Schema | undefined };
  /** Set on an object that stands for another library's model. */
  borrowed?: boolean;
}

export type WrapperKind =
  | "optional"
  | "nullable"
  | "default"
  | "prefault"
  | "catch"
  | "readonly"
  | "nonoptional"
  | "lazy";

export type FieldKind =
  | ("string" | "number" | "boolean" | "null" | "undefined" | "never" | "literal" | "enum")
  | ("date" | "bigint" | "file" | "bytes" | "stream" | "instance" | "unknown" | "transform")
  | ("object" | "array" | "set" | "tuple" | "record" | "map" | "union" | "intersection")
  | ("pipe" | "codec" | "unsupported");

/** One level of a schema, with its wrappers already taken off. */
export interface ZodNode {
  kind: FieldKind;
  /** The item; the key and the value; the options; the two sides. */
  inner?: readonly ZodSchema[];
  fields?: Readonly<Record<string, ZodSchema>>;
  /** The type of a tuple's further items, or of an object's other keys. */
  rest?: ZodSchema | undefined;
  /** An object that refuses unknown keys, or a union of which exactly one option must hold. */
  strict?: boolean;
  /** A record that needs every key of its enum, or that lets keys of another type through. */
  keys?: "all" | "some" | "loose";
  discriminator?: string | undefined;
  values?: readonly unknown[];
  class?: Class;
  coerces?: boolean | undefined;
  /** Turns a codec's value back into what travels. */
  reverse?: (value: unknown) => unknown;
  /** Zod's name for a type that cannot travel. */
  typeName?: string;
}

export function isZod(schema: object): schema is ZodSchema {
  return "_zod" in schema;
}

function definitionOf(schema: ZodSchema) {
  return (schema as core.$ZodTypes)._zod.def;
}

export function tagsOf(schema: ZodSchema): Tags {
  return (schema._zod.def as { alidade?: Tags }).alidade ?? {};
}

export function withTags<S extends ZodSchema>(schema: S, tags: Tags): S {
  const def = core.util.mergeDefs(schema._zod.def, { alidade: { ...tagsOf(schema), ...tags } });
  const tagged = core.clone(schema, def, { parent: true });
  Object.assign(tagged._zod.bag, schema._zod.bag);
  return tagged;
}

/** A copy with some parts of the definition replaced. It has no metadata. */
export function withParts(schema: ZodSchema, parts: object): ZodSchema {
  return core.clone(schema, core.util.mergeDefs(schema._zod.def, parts));
}

export function unwrap(schema: ZodSchema): { kind: WrapperKind; inner: ZodSchema } | undefined {
  const def = definitionOf(schema);
  if (def.type === "lazy") return { kind: "lazy", inner: (schema as core.$ZodLazy)._zod.innerType };
  if (!("innerType" in def) || def.type === "promise" || def.type === "success") return undefined;
  return { kind: def.type, inner: def.innerType };
}

export function readNode(schema: ZodSchema): ZodNode {
  const def = definitionOf(schema);
  switch (def.type) {
    case "string":
    case "number":
    case "boolean":
    case "bigint":
    case "date":
      return { kind: def.type, coerces: def.coerce };
    case "null":
    case "undefined":
    case "never":
    case "file":
    case "unknown":
    case "transform":
      return { kind: def.type };
    case "template_literal":
      return { kind: "string" };
    case "void":
      return { kind: "undefined" };
    case "any":
      return { kind: "unknown" };
    case "enum":
    case "literal":
      return { kind: def.type, values: [...(schema._zod.values ?? [])] };
    case "object": {
      const strict = def.catchall?._zod.def.type === "never";
      return { kind: "object", fields: def.shape, strict, rest: strict ? undefined : def.catchall };
    }
    case "array":
      return { kind: "array", inner: [def.element] };
    case "set":
      return { kind: "set", inner: [def.valueType] };
    case "tuple":
      return { kind: "tuple", inner: def.items, rest: def.rest ?? undefined };
    case "map":
      return { kind: "map", inner: [def.keyType, def.valueType] };
    case "record": {
      const needsAll = def.keyType._zod.values !== undefined && !def.partial;
      const keys = needsAll ? "all" : def.mode === "loose" ? "loose" : "some";
      return { kind: "record", inner: [def.keyType, def.valueType], keys };
    }
    case "union": {
      const { discriminator } = def as Partial<core.$ZodDiscriminatedUnionDef>;
      return { kind: "union", inner: def.options, discriminator, strict: def.inclusive === false };
    }
    case "intersection":
      return { kind: "intersection", inner: [def.left, def.right] };
    case "pipe":
      return readPipe(def);
    case "custom":
      return readInstance(schema);
    default:
      return { kind: "unsupported", typeName: def.type };
  }
}

function readPipe(def: core.$ZodPipeDef): ZodNode {
  const { reverseTransform } = def;
  const inner = [def.in, def.out];
  if (!reverseTransform) return { kind: "pipe", inner };
  return {
    kind: "codec",
    inner,
    reverse: (value) => reverseTransform(value, { value, issues: [] }),
  };
}

function readInstance(schema: ZodSchema): ZodNode {
  const type = lineage(schema).find((each) => each._zod.bag.Class)?._zod.bag.Class as
    | Class
    | undefined;
  if (!type) return { kind: "unsupported", typeName: "custom" };
  if (type === Uint8Array || (type as unknown) === Buffer) return { kind: "bytes", class: type };
  if (type === File || type === Blob) return { kind: "file" };
  if (type === Date) return { kind: "date" };
  return { kind: type === ReadableStream ? "stream" : "instance", class: type };
}

/** The schema, then those that it was made from by `.meta()`, `.refine()` and the like. */
export function lineage(schema: ZodSchema): ZodSchema[] {
  return schema._zod.parent ? [schema, ...lineage(schema._zod.parent)] : [schema];
}

export function metadataOf(schema: ZodSchema): Metadata {
  return core.globalRegistry.get(schema) ?? {};
}

export function checksOf(schema: ZodSchema): readonly Check[] {
  return schema._zod.def.checks ?? [];
}

/** A check as data: `{ check: "min_length", minimum: 1 }`. */
export type Constraint = Readonly<{ check: string } & Record<string, unknown>>;

export function constraintsOf(schema: ZodSchema): Constraint[] {
  // A format such as `z.email()` is its own first check.
  const own = "check" in schema._zod.def && schema._zod.def.type !== "custom" ? [schema] : [];
  return [...own, ...checksOf(schema)].map((check) => check._zod.def as unknown as Constraint);
}

/** Whether a discriminated union can tell this option by `key`. */
export function isTaggedBy(option: ZodSchema, key: string): boolean {
  return Object.hasOwn(option._zod.propValues ?? {}, key);
}

export type RunOptions = core.ParseContextInternal & { maxProblems?: number | undefined };

export type Payload = core.ParsePayload;

/** A schema that looks like `schema` from outside, and to Zod's compiler, but is run by `handle`. */
export function intercepted(
  schema: ZodSchema,
  handle: (
    payload: Payload,
    options: RunOptions,
    proceed: () => Awaitable<Payload>,
  ) => Awaitable<Payload>,
): ZodSchema {
  const facade = withParts(schema, {});
  facade._zod.run = (payload, options) =>
    handle(payload, options, () => schema._zod.run(payload, options));
  return facade;
}

export type Outcome = { value: unknown; issues: readonly core.$ZodIssue[] };

/**
 * Parses, making a promise only if a refinement does. Zod's public methods either always make
 * one, or start an asynchronous refinement a second time.
 */
export function run(schema: ZodSchema, value: unknown, options: RunOptions): Awaitable<Outcome> {
  const context = { ...options };
  const finish = (payload: core.ParsePayload): Outcome => ({
    value: payload.value,
    issues: payload.issues.map((issue) => core.util.finalizeIssue(issue, context, core.config())),
  });
  const result = schema._zod.run({ value, issues: [] }, context);
  return result instanceof Promise ? result.then(finish) : finish(result);
}

export function requireZod(schema: Schema, user: string): ZodSchema {
  if (typeof schema === "object" && schema !== null && isZod(schema)) return schema;
  throw new ConfigurationError(`${user} takes a Zod 4 schema.`);
}
