import type { StandardJSONSchemaV1 } from "@standard-schema/spec";
import { ConfigurationError } from "../configuration-error.ts";
import { requirePeer } from "../optional-peer.ts";
import { type Direction, type JsonSchema, LENIENT, NATIVE, REFINED } from "./json-schema.ts";
import { zodFromJsonSchema } from "./json-schema-reader.ts";
import { remember } from "../memo.ts";
import type { Schema } from "./schema.ts";
import type { ZodSchema } from "./zod-node.ts";

const standIns = {
  input: new WeakMap<Schema, ZodSchema>(),
  output: new WeakMap<Schema, ZodSchema>(),
};

/**
 * A Zod schema with the structure of another library's model, learnt from its JSON Schema.
 * It serves for coercion, DTOs and the document; the library itself still judges the values.
 */
export function standIn(schema: Schema, direction: Direction): ZodSchema {
  return remember(standIns[direction], schema, () =>
    zodFromJsonSchema(describe(schema, direction)),
  );
}

function describe(schema: Schema, direction: Direction): JsonSchema {
  const { vendor, jsonSchema } = schema["~standard"] as Partial<StandardJSONSchemaV1.Props>;
  try {
    if (vendor === "valibot") return describeValibot(schema, direction);
    const libraryOptions = vendor === "arktype" ? { fallback: arkTypeFallback } : undefined;
    if (jsonSchema) return jsonSchema[direction]({ target: "draft-2020-12", libraryOptions });
  } catch (error) {
    if (error instanceof ConfigurationError || !(error instanceof Error)) throw error;
    throw new ConfigurationError(`This ${vendor} schema cannot travel: ${error.message}`);
  }
  throw new ConfigurationError(
    `This ${vendor} schema does not say what its fields are. Use a version that implements Standard JSON Schema, or Zod 4.`,
  );
}

interface ArkTypeGap {
  code: string;
  base: JsonSchema;
  domain?: string;
  proto?: { name: string };
  unit?: unknown;
  out?: JsonSchema | null;
  after?: Date;
  before?: Date;
}

/** ArkType asks here about each thing that JSON Schema cannot state. */
function arkTypeFallback(gap: ArkTypeGap): JsonSchema {
  if (gap.code === "date") return { [NATIVE]: "date", [REFINED]: !!(gap.after ?? gap.before) };
  if (gap.code === "domain" && gap.domain === "bigint") return { [NATIVE]: "bigint" };
  if (gap.code === "proto" && gap.proto?.name === "File") return { [NATIVE]: "file" };
  if (gap.code === "unit" && gap.unit === undefined) return { [NATIVE]: "undefined" };
  if (gap.code === "morph") return gap.out ?? {};
  if (gap.code === "defaultValue") return gap.base;
  if (["predicate", "patternIntersection"].includes(gap.code)) {
    return { ...gap.base, [REFINED]: true };
  }
  throw new Error(`JSON has no ${gap.proto?.name ?? gap.domain ?? gap.code}`);
}

const VALIBOT_NATIVES = new Set(["date", "bigint", "file", "undefined"]);

/** Transformations that change only the TypeScript type. */
const VALIBOT_LABELS = new Set(["brand", "flavor", "readonly"]);

function describeValibot(schema: Schema, direction: Direction): JsonSchema {
  const { toJsonSchema } = requirePeer<typeof import("@valibot/to-json-schema")>(
    "@valibot/to-json-schema",
    "A Valibot model",
  );
  const converted = direction === "input" ? convertedSchemas(schema) : new Set();
  return toJsonSchema(schema as never, {
    target: "draft-2020-12",
    typeMode: direction,
    errorMode: "ignore",
    overrideSchema({ valibotSchema, jsonSchema, errors }) {
      const { type } = valibotSchema;
      if (VALIBOT_NATIVES.has(type)) return { [NATIVE]: type } as object;
      if (errors) throw new Error(errors[0]);
      return {
        ...jsonSchema,
        ...(type === "loose_object" && { additionalProperties: true }),
        ...(converted.has(valibotSchema) && { [REFINED]: true }),
      };
    },
    overrideAction({ valibotAction: { kind, type }, jsonSchema, errors }) {
      if (kind === "transformation" && !VALIBOT_LABELS.has(type)) {
        const keepsType = /^trim|_case$|^normalize$|_items$|_value$/.test(type);
        if (direction === "output") return keepsType ? jsonSchema : {};
        return { ...jsonSchema, [REFINED]: true, [LENIENT]: keepsType } as object;
      }
      if (kind === "transformation") return jsonSchema;
      return errors && ({ ...jsonSchema, [REFINED]: true } as object);
    },
  }) as JsonSchema;
}

/** The starts of pipes that go on to another type: the converter drops the rest without a word. */
function convertedSchemas(root: Schema): Set<unknown> {
  const parts = new Set<object>([root]);
  const converts = ({ kind, type = "" }: { kind?: string; type?: string }) =>
    kind === "schema" || (kind === "transformation" && !VALIBOT_LABELS.has(type));
  const starts = new Set<unknown>();
  for (const part of parts) {
    const [start, ...steps] = "pipe" in part && Array.isArray(part.pipe) ? part.pipe : [];
    if (steps.some(converts)) starts.add(start);
    for (const inner of Object.values(part))
      if (typeof inner === "object" && inner) parts.add(inner);
  }
  return starts;
}
