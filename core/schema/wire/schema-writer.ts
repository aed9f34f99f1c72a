import { isDeepStrictEqual } from "node:util";
import { type JsonSchema, LENIENT, REFINED } from "../json-schema.ts";
import { DAY_SCHEMA, MOMENT_SCHEMAS } from "../text-values.ts";
import { constraintsOf, type Metadata } from "../zod-node.ts";
import { createEncoder } from "./encoder.ts";
import { inexactness, leafSchema } from "./leaf-schema.ts";
import { componentName, namedAncestor } from "./model-name.ts";
import { discriminatorOf } from "./validator.ts";
import {
  hasTextKeys,
  type ObjectShape,
  type ShapeOf,
  type WireShape,
  type WireType,
} from "./wire-type.ts";

/** Text (parameters and forms) has more ways to write a date than JSON, and none to write null. */
export type Spelling = "json" | "text";

export interface Definer {
  /** Gives a reference to the shape's schema, which is written only once. */
  define(shape: WireShape, spelling: Spelling, name: string, write: () => JsonSchema): JsonSchema;
  /** What a plugin says of the shape, in place of its structure. */
  readonly customSchema: (shape: WireShape) => JsonSchema | undefined;
}

/** Writes the JSON Schema of wire types. */
export class SchemaWriter {
  readonly #definer: Definer;
  readonly #spelling: Spelling;
  /** Inside a form's own object, whose nested values are JSON again. */
  readonly #isInForm: boolean;

  constructor(definer: Definer, spelling: Spelling, isInForm = false) {
    this.#definer = definer;
    this.#spelling = spelling;
    this.#isInForm = isInForm;
  }

  type(type: WireType): JsonSchema {
    const { definition, shape } = type;
    const isNested = this.#isInForm && ["object", "record", "map"].includes(shape.kind);
    let schema = (isNested ? new SchemaWriter(this.#definer, "json") : this).#shape(type);
    const kinds = definition.wrappers.map(({ kind }) => kind);
    if (kinds.includes("nullable") && this.#spelling === "json") schema = orNull(schema);

    const shared = namedAncestor(shape.definition)?.metadata ?? {};
    const own = Object.entries(definition.metadata).filter(([key, value]) => shared[key] !== value);
    // Assigned, not spread: a reference is known by its identity until it has its name.
    Object.assign(schema, annotations(Object.fromEntries(own), type), defaultOf(type));
    if (definition.mark === "read-only") schema.readOnly = true;
    if (shape.direction === "output") return schema;
    const checks = definition.constraints.length - constraintsOf(definition.schema).length;
    if (checks > 0) schema[REFINED] = true;
    if (kinds.includes("catch")) schema[LENIENT] = true;
    if (definition.mark === "write-only") schema.writeOnly = true;
    return schema;
  }

  #shape(type: WireType): JsonSchema {
    const { shape } = type;
    const write = () =>
      Object.assign(
        structuredClone(this.#definer.customSchema(shape)) ?? this.#structure(shape),
        annotations(namedAncestor(shape.definition)?.metadata ?? {}, type),
        shape.direction === "input" ? inexactness(shape) : {},
      );
    const name = componentName(type);
    return name === undefined ? write() : this.#definer.define(shape, this.#spelling, name, write);
  }

  #structure(shape: WireShape): JsonSchema {
    switch (shape.kind) {
      case "object":
        return this.#object(shape);
      case "array":
      case "set":
        return { type: "array", items: this.type(shape.item), ...sizes(shape, "Items") };
      case "tuple":
        return this.#tuple(shape);
      case "record":
      case "map":
        return this.#mapping(shape);
      case "union":
        return this.#union(shape);
      case "intersection":
        return { allOf: shape.options.map((side) => this.type(side)) };
      case "pipe":
        return this.type(shape.travels);
      case "date":
        if (this.#spelling === "json") return leafSchema(shape);
        return { anyOf: structuredClone([...MOMENT_SCHEMAS, DAY_SCHEMA]) };
      default:
        return leafSchema(shape);
    }
  }

  get #inner(): SchemaWriter {
    return new SchemaWriter(this.#definer, this.#spelling, this.#spelling === "text");
  }

  #object({ fields, rest, forbidsUnknown, isPartial }: ObjectShape): JsonSchema {
    const properties = fields.map(({ wireName, type }) => {
      const schema = this.#inner.type(type);
      // In a patch, saying nothing keeps what is stored.
      if (isPartial) delete schema.default;
      return [wireName, schema] as const;
    });
    const required = fields.filter((field) => field.required).map(({ wireName }) => wireName);
    return {
      type: "object",
      properties: Object.fromEntries(properties),
      ...(required.length > 0 && { required }),
      ...(rest && { additionalProperties: this.#inner.type(rest) }),
      ...(forbidsUnknown && { additionalProperties: false }),
    };
  }

  #tuple(shape: ShapeOf<"tuple">): JsonSchema {
    const { items, rest } = shape;
    return {
      type: "array",
      ...(items.length > 0 && { prefixItems: items.map((item) => this.type(item)) }),
      items: rest ? this.type(rest) : false,
      minItems: items.findLastIndex(({ definition }) => definition.isRequired) + 1,
      ...(!rest && { maxItems: items.length }),
      ...sizes(shape, "Items"),
    };
  }

  #mapping(shape: ShapeOf<"record" | "map">): JsonSchema {
    const { key, definition } = shape;
    const value = this.#inner.type(shape.value);
    if (shape.kind === "map" && !hasTextKeys(key)) {
      const pair = {
        type: "array",
        prefixItems: [this.type(key), value],
        minItems: 2,
        maxItems: 2,
      };
      return { type: "array", items: pair, ...sizes(shape, "Items") };
    }
    if (definition.node.keys === "loose") return { type: "object", [REFINED]: true };
    const names = key.shape.definition.node.values?.map(String);
    const needsAll = definition.node.keys === "all" && shape.value.definition.isRequired;
    const propertyNames = names ? { enum: names } : this.#keys(key);
    return {
      type: "object",
      ...(!isDeepStrictEqual(propertyNames, { type: "string" }) && { propertyNames }),
      additionalProperties: value,
      ...(needsAll && names && { required: names }),
      ...sizes(shape, "Properties"),
    };
  }

  #keys(key: WireType): JsonSchema {
    if (key.shape.definition.kind !== "number") return this.type(key);
    const { type } = leafSchema(key.shape);
    const pattern = type === "integer" ? "^-?\\d+$" : "^-?\\d+(?:\\.\\d+)?$";
    return { type: "string", pattern, [REFINED]: true, [LENIENT]: true };
  }

  #union(shape: ShapeOf<"union" | "intersection">): JsonSchema {
    const { strict, discriminator } = shape.definition.node;
    const options = shape.options
      .filter(
        ({ definition: { kind } }) =>
          kind !== "undefined" && (kind !== "null" || this.#spelling === "json"),
      )
      .map((option) => this.type(option));
    if (options.length === 0) return { not: {} };
    // Cutting can make the options of an outgoing value overlap, unless a tag tells them apart.
    const isExclusive =
      discriminator === undefined
        ? strict && shape.direction === "input"
        : discriminatorOf(shape) !== undefined;
    return isExclusive ? { oneOf: options } : { anyOf: options };
  }
}

function orNull(schema: JsonSchema): JsonSchema {
  const isPlain = typeof schema.type === "string" && !("enum" in schema || "const" in schema);
  if (!isPlain || schema.type === "null") return { anyOf: [schema, { type: "null" }] };
  return { ...schema, type: [schema.type as string, "null"] };
}

function sizes({ definition }: WireShape, unit: "Items" | "Properties"): JsonSchema {
  const limits = (bound: string) =>
    constraintsOf(definition.schema)
      .map((constraint) => constraint[bound] ?? constraint.length ?? constraint.size)
      .filter((limit) => typeof limit === "number");
  const [lower, upper] = [limits("minimum"), limits("maximum")];
  return {
    ...(lower.length > 0 && { [`min${unit}`]: Math.max(...lower) }),
    ...(upper.length > 0 && { [`max${unit}`]: Math.min(...upper) }),
  };
}

function annotations(metadata: Metadata, type: WireType): JsonSchema {
  const { id: _id, example, examples, default: _default, ...others } = metadata;
  const given = [...(Array.isArray(examples) ? examples : []), example];
  const shown = publishable(given, type);
  return { ...others, ...(shown.length > 0 && { examples: shown }) };
}

/** Values for the document, cut and renamed like any that travel, and with no secret in them. */
export function publishable(values: readonly unknown[], type: WireType): unknown[] {
  if (type.shape.isSecret) return [];
  return values.flatMap((value) => {
    try {
      return value === undefined ? [] : [createEncoder(type)(value)];
    } catch {
      // Not a value of this type, so nothing can say which parts of it are safe to show.
      return [];
    }
  });
}

function defaultOf(type: WireType): JsonSchema {
  const { definition, shape } = type;
  // A date's default is nearly always "now", and a pipe's is not what travels.
  if (!definition.hasDefault || shape.kind === "date" || shape.kind === "pipe") return {};
  const [first, second] = publishable([definition.default, definition.default], type);
  return first !== undefined && isDeepStrictEqual(first, second) ? { default: first } : {};
}
