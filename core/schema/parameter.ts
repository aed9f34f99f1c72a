import type { Awaitable } from "../awaitable.ts";
import { ConfigurationError, declaredAt } from "../configuration-error.ts";
import { refuseUnknownOptions } from "../options.ts";
import type { SchemaContext } from "./context.ts";
import { once } from "../memo.ts";
import { PATH_TYPES, type PathTypeName } from "./path-types.ts";
import type { Decoded, Infer, Schema } from "./schema.ts";
import { coerceTexts, textForm } from "./wire/coercion.ts";
import { createDecoder } from "./wire/decoder.ts";
import { wireTypeOf } from "./wire/view.ts";
import { alternatives, type WireType } from "./wire/wire-type.ts";

export interface ParamOptions {
  /** The name on the wire. Default: the key that it is declared under. */
  name?: string;
  title?: string;
  description?: string;
  deprecated?: boolean;
  examples?: readonly unknown[];
  externalDocs?: { url: string; description?: string };
  /** `false` leaves it out of the OpenAPI document. */
  includeInSchema?: boolean;
}

const OPTION_NAMES: readonly (keyof ParamOptions)[] = [
  "name",
  "title",
  "description",
  "deprecated",
  "examples",
  "externalDocs",
  "includeInSchema",
];

export class Param<S extends Schema = Schema> {
  readonly schema: S;
  readonly options: ParamOptions;

  constructor(schema: S, options: ParamOptions) {
    refuseUnknownOptions("param()", options, OPTION_NAMES);
    this.schema = schema;
    this.options = { ...options };
  }
}

/** A parameter with a wire name or documentation of its own. */
export function param<S extends Schema>(schema: S, options: ParamOptions = {}): Param<S> {
  return new Param(schema, options);
}

export type ParameterMap = Readonly<Record<string, Schema | Param>>;

export type InferParameters<M> = {
  -readonly [Key in keyof M]: M[Key] extends Param<infer S> ? Infer<S> : Infer<M[Key]>;
};

export interface ResolvedParameter {
  source: "query" | "header" | "cookie";
  key: string;
  wireName: string;
  required: boolean;
  wire: WireType;
  options: ParamOptions;
  /** Takes every value that was sent under `wireName`. */
  read(values: readonly string[] | undefined): Awaitable<Decoded>;
}

export interface ResolvedPathParameter {
  source: "path";
  key: string;
  wireName: string;
  type: PathTypeName;
  /** The type that `params` narrows or converts it to, if any. */
  wire: WireType | undefined;
  options: ParamOptions;
  /** Takes what the path type parsed. */
  read(value: unknown): Awaitable<Decoded>;
}

function describe(declared: Schema | Param, context: SchemaContext) {
  const { schema, options }: Param =
    declared instanceof Param ? declared : { schema: declared, options: {} };
  const wire = wireTypeOf(schema, { direction: "input", context });
  const form = textForm(wire);
  if (form === "structured") {
    throw new ConfigurationError(
      "Text can hold only a simple value or a list of them. Declare each field as a parameter of its own, or read the text with a codec.",
    );
  }
  return { wire, options, isList: form === "list", decoder: once(() => createDecoder(wire)) };
}

export function resolveParameter(
  source: ResolvedParameter["source"],
  key: string,
  declared: Schema | Param,
  context: SchemaContext,
): ResolvedParameter {
  const { wire, options, isList, decoder } = declaredAt(`${source} parameter "${key}"`, () =>
    describe(declared, context),
  );
  const wireName = options.name ?? key;
  const place = { source, key: wireName };
  const { isRequired, isNullable } = wire.definition;
  // Text has no way to spell null, other than by saying nothing.
  const whenAbsent = isRequired && isNullable ? null : undefined;
  const isJoined = isList && source !== "query";
  return {
    source,
    key,
    wireName,
    required: isRequired && !isNullable,
    wire,
    options,
    read(values = []) {
      const texts = isJoined ? values.flatMap(splitList) : values;
      return decoder()(coerceTexts(wire, texts) ?? whenAbsent, place);
    },
  };
}

/** Empty members of a header's list do not count (RFC 9110, section 5.6.1). */
function splitList(text: string): string[] {
  return text.split(",").flatMap((member) => member.trim() || []);
}

/** The kinds that a path value can become, besides text. Plain segments can become anything. */
const CONVERSIONS: Partial<Record<PathTypeName, readonly string[]>> = {
  uuid: [],
  time: [],
  int: ["number", "bigint", "date", "boolean"],
  float: ["number", "date"],
  decimal: ["number", "bigint"],
  date: ["date"],
  datetime: ["date"],
  timedelta: ["number"],
};

function checkConversion(type: PathTypeName, wire: WireType): void {
  const kinds = alternatives(wire).map(({ shape }) =>
    shape.kind === "scalar" ? shape.definition.kind : shape.kind,
  );
  const allowed = ["string", "enum", "literal", "unknown", "instance", "intersection"];
  if (kinds.some((kind) => allowed.includes(kind) || (CONVERSIONS[type]?.includes(kind) ?? true))) {
    return;
  }
  throw new ConfigurationError(`A ${type} segment can never be a ${kinds.join(" or ")}.`);
}

export function resolvePathParameter(
  key: string,
  type: PathTypeName,
  declared: Schema | Param | undefined,
  context: SchemaContext,
): ResolvedPathParameter {
  const place = { source: "path", key } as const;
  const resolved = (
    wire: WireType | undefined,
    options: ParamOptions,
    read: ResolvedPathParameter["read"],
  ): ResolvedPathParameter => ({ source: "path", key, wireName: key, type, wire, options, read });
  if (declared === undefined) return resolved(undefined, {}, (value) => ({ ok: true, value }));
  return declaredAt(`path parameter "${key}"`, () => {
    const { wire, options, isList, decoder } = describe(declared, context);
    if (isList) throw new ConfigurationError("A segment holds one value, not a list.");
    if ((options.name ?? key) !== key) {
      throw new ConfigurationError("It takes its name from the path; remove `name`.");
    }
    checkConversion(type, wire);
    const wantsText = alternatives(wire).every(({ shape }) => shape.definition.kind === "string");
    const convert = (value: unknown) => {
      if (typeof value === "string") return coerceTexts(wire, [value]);
      if (wantsText) return PATH_TYPES[type].format(value);
      return typeof value === "number" && !isOpen ? coerceTexts(wire, [String(value)]) : value;
    };
    const isOpen = ["unknown", "instance"].includes(wire.shape.kind);
    return resolved(wire, options, (value) => decoder()(convert(value), place));
  });
}
