import { isThenable } from "../../awaitable.ts";
import { findTypeEncoder, type SchemaContext } from "../context.ts";
import { remember } from "../../memo.ts";
import { resemblance, withoutHidden } from "./concealment.ts";
import { isObject } from "./draft.ts";
import { type Encode, explain, MAX_DEPTH, notA, tooDeep, Unencodable } from "./encoding-error.ts";
import { chooseOption } from "./fit.ts";
import { isModelLike } from "./outline.ts";
import {
  encodeEntries,
  encodeItems,
  encodePrimitive,
  generalEncoder,
  simplify,
} from "./general-encoder.ts";
import {
  canGenerateCode,
  type FieldStep,
  generatedCopy,
  interpretedCopy,
} from "./generated-encoder.ts";
import {
  hasTextKeys,
  type ObjectShape,
  type ShapeOf,
  type WireField,
  type WireShape,
  type WireType,
} from "./wire-type.ts";

/**
 * Cuts a value down to its type and gives plain JSON values. It does not validate: a wrong
 * primitive is sent as it is. An object where none is declared is an error, as nothing can cut it.
 */
export function createEncoder(type: WireType): (value: unknown) => unknown {
  const encode = encoderOf(type);
  return (value) => {
    try {
      return encode(value, 0);
    } catch (error) {
      throw explain(error);
    }
  };
}

const encoders = new WeakMap<WireShape, Encode>();

export function encoderOf({ definition, shape }: WireType): Encode {
  const encode = shapeEncoder(shape);
  if (!definition.hasDefault) return encode;
  return (value, depth) => encode(value === undefined ? definition.default : value, depth);
}

function shapeEncoder(shape: WireShape): Encode {
  return remember(encoders, shape, () => {
    // A recursive type reaches this stand-in while its encoder is being built.
    encoders.set(shape, (value, depth) => encode(value, depth));
    const encode: Encode = build(shape);
    return encode;
  });
}

function build(shape: WireShape): Encode {
  switch (shape.kind) {
    case "object":
      return objectEncoder(shape, shape.rest && encoderOf(shape.rest));
    case "array":
    case "set": {
      const item = encoderOf(shape.item);
      return listEncoder(shape, (list, depth) => encodeItems(list, depth, item));
    }
    case "tuple":
      return tupleEncoder(shape);
    case "record":
    case "map":
      return mappingEncoder(shape);
    case "union":
      return unionEncoder(shape);
    case "intersection":
      return shape.options.map(encoderOf)[0] ?? leafEncoder(shape);
    case "pipe":
      return pipeEncoder(shape);
    case "unknown":
      return undeclaredEncoder(shape);
    case "instance":
      return instanceEncoder(shape);
    default:
      return leafEncoder(shape);
  }
}

function leafEncoder({ context, definition }: WireShape): Encode {
  return (value) => {
    const simple = isObject(value) ? simplify(value, context) : value;
    if (isObject(simple)) throw notA(`a value of type ${definition.kind}`, simple);
    return encodePrimitive(simple);
  };
}

function instanceEncoder(shape: WireShape): Encode {
  const [general, leaf] = [generalEncoder(shape.context), leafEncoder(shape)];
  const type = shape.definition.node.class ?? Date;
  return (value, depth) => (value instanceof type ? general : leaf)(value, depth);
}

function listEncoder(
  shape: WireShape,
  encode: (list: Iterable<unknown>, depth: number) => unknown,
): Encode {
  return (value, depth) => {
    if (!isObject(value)) return encodePrimitive(value);
    if (Symbol.iterator in value) return encode(value as Iterable<unknown>, depth);
    const simple = simplify(value, shape.context);
    if (Array.isArray(simple)) return encode(simple, depth);
    throw notA("a list", value);
  };
}

function tupleEncoder(shape: ShapeOf<"tuple">): Encode {
  const items = shape.items.map(encoderOf);
  const rest = shape.rest && encoderOf(shape.rest);
  return listEncoder(shape, (list, depth) => {
    const kept = [...list].slice(0, rest ? undefined : items.length);
    while (kept.at(-1) === undefined && shape.items[kept.length - 1]?.definition.isOptional) {
      kept.pop();
    }
    return encodeItems(kept, depth, (item, below, index) => (items[index] ?? rest)?.(item, below));
  });
}

function mappingEncoder(shape: ShapeOf<"record" | "map">): Encode {
  const [key, item] = [encoderOf(shape.key), encoderOf(shape.value)];
  if (shape.kind === "map" && !hasTextKeys(shape.key)) {
    const half = (value: unknown, depth: number, index: number) =>
      (index === 0 ? key : item)(value, depth);
    return listEncoder(shape, (pairs, depth) =>
      encodeItems(pairs, depth, (pair, below) => encodeItems(pair as unknown[], below, half)),
    );
  }
  const declared = shape.key.shape.definition.node.values?.map(String);
  return (value, depth) => {
    if (!isObject(value)) return encodePrimitive(value);
    if (Array.isArray(value)) throw notA("an object", value);
    const entries = value instanceof Map ? [...value] : Object.entries(value);
    const kept = declared ? entries.filter(([name]) => declared.includes(String(name))) : entries;
    return encodeEntries(value, kept, depth, item);
  };
}

function objectEncoder(shape: ObjectShape, rest: Encode | undefined): Encode {
  const { context, definition, hooks } = shape;
  // An input type is encoded only for the document's examples, which must hold no secret.
  const fields = shape.fields.filter(({ type }) => !type.shape.isSecret);
  const generates = shape.codegen && canGenerateCode();
  const copy = (generates ? generatedCopy : interpretedCopy)(fields.map(stepFor));
  const reserved = new Set(definition.fields.map(({ name }) => name));
  for (const { wireName } of shape.fields) reserved.add(wireName);
  const converts = context.typeEncoders.size > 0;

  return (given, depth) => {
    const convert =
      converts && isObject(given) && findTypeEncoder(Object.getPrototypeOf(given), context);
    const value = convert ? convert(given) : given;
    if (!isObject(value)) return encodePrimitive(value);
    if (Array.isArray(value)) throw notA("an object", value);
    if (value instanceof Promise) throw new Unencodable("is a promise; await it first");
    if (depth > MAX_DEPTH) throw tooDeep();
    const plain = copy(value, depth);
    if (rest) {
      const others = Object.entries(value).filter(([key]) => !reserved.has(key));
      encodeEntries(value, others, depth, rest, plain);
    }
    return hooks?.encoded ? hooks.encoded(plain, value) : plain;
  };
}

export function stepFor({ name, wireName, type }: WireField): FieldStep {
  const { kind } = type.shape.definition;
  const plain = kind === "string" || kind === "number" || kind === "boolean" ? kind : undefined;
  return { name, wireName, encode: encoderOf(type), plain: kind === "enum" ? "string" : plain };
}

function unionEncoder(shape: ShapeOf<"union" | "intersection">): Encode {
  const options = new Map(shape.options.map((option) => [option, encoderOf(option)]));
  const leaf = leafEncoder(shape);
  return (value, depth) => {
    const choice = chooseOption(shape.options, value);
    return choice ? options.get(choice.option)?.(choice.value, depth) : leaf(value, depth);
  };
}

function pipeEncoder(shape: ShapeOf<"pipe">): Encode {
  const encode = encoderOf(shape.travels);
  const { reverse } = shape.definition.node;
  if (!reverse) return encode;
  return (value, depth) => {
    if (value === undefined) return undefined;
    if (value === null && !shape.definition.innerTypes[1]?.isNullable) return null;
    const travelling = reverse(value);
    if (isThenable(travelling)) throw new Unencodable("has a codec whose encode is asynchronous");
    return encode(travelling, depth);
  };
}

/** Where no type is declared, models are recognised by their fields. */
function undeclaredEncoder({ context, models }: ShapeOf<"unknown">): Encode {
  if (models.length === 0) return generalEncoder(context);
  const isDtos = models.some(({ shape }) => shape.kind === "object" && shape.hooks);
  return isDtos ? dtoEncoder(context, models) : discreetEncoder(context, models);
}

/** Takes the secrets out of what looks like one of the models, and changes nothing else. */
function discreetEncoder(context: SchemaContext, models: readonly WireType[]): Encode {
  const encode: Encode = generalEncoder(context, (value) => {
    if (!isModelLike(value)) return undefined;
    const safe = models
      .filter(({ shape }) => resemblance(shape, value))
      .reduce<unknown>((rest, model) => withoutHidden(model, rest), value);
    return safe === value ? undefined : (_, depth) => encode(safe, depth + 1);
  });
  return encode;
}

function dtoEncoder(context: SchemaContext, models: readonly WireType[]): Encode {
  const lookalikes = new Map<ObjectShape, Encode>();
  const encode: Encode = generalEncoder(context, (value) => {
    if (!isModelLike(value)) return undefined;
    const whole = models.filter(({ shape }) => resemblance(shape, value) === "whole");
    const choice = chooseOption(whole, value);
    if (choice) return (_, depth) => shapeEncoder(choice.option.shape)(choice.value, depth);
    // It may be something else, so its other keys stay; it may be the model, so secrets go.
    const part = models.find(({ shape }) => resemblance(shape, value) === "part")?.shape;
    if (part?.kind !== "object") return undefined;
    return remember(lookalikes, part, () => objectEncoder(part, encode));
  });
  return encode;
}
