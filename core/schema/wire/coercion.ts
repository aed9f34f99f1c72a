import { isThenable } from "../../awaitable.ts";
import { parseJson } from "../../http/body/json.ts";
import { remember } from "../../memo.ts";
import * as text from "../text-values.ts";
import { createDecoder, type Decoder } from "./decoder.ts";
import { alternatives, isInteger, type WireShape, type WireType } from "./wire-type.ts";

/** What a query, header, cookie or form holds. Only a multipart form has files. */
export type Sent = string | File;

/** A text that is not of the declared type is left as it is, for the decoder to refuse. */
type Coerce = (sent: readonly Sent[]) => unknown;

const LISTS = new Set(["array", "set", "tuple"]);
const STRUCTURES = new Set(["object", "record", "map", "stream", "file"]);

/** Whether a type is one text, several, or more than text can spell. */
export function textForm(type: WireType): "single" | "list" | "structured" {
  if (type.shape.kind === "scalar") return "single";
  const shapes = alternatives(type).map(({ shape }) => shape);
  const items = shapes.flatMap(itemsOf).flatMap(alternatives);
  const isStructured =
    shapes.some(({ kind }) => STRUCTURES.has(kind)) ||
    items.some(({ shape }) => STRUCTURES.has(shape.kind) || LISTS.has(shape.kind));
  if (isStructured) return "structured";
  return shapes.some(({ kind }) => LISTS.has(kind)) ? "list" : "single";
}

function itemsOf(shape: WireShape): readonly WireType[] {
  if (shape.kind === "tuple") return shape.rest ? [...shape.items, shape.rest] : shape.items;
  return "item" in shape ? [shape.item] : [];
}

const coercions = new WeakMap<WireShape, Coerce>();

/** Turns the values sent under one name into what JSON would hold; `undefined` if absent. */
export function coerceTexts({ shape }: WireType, sent: readonly Sent[]): unknown {
  if (sent.length === 0) return undefined;
  return remember(coercions, shape, () => coercionFor(shape))(sent);
}

function coercionFor(shape: WireShape): Coerce {
  switch (shape.kind) {
    case "array":
    case "set":
      return (sent) => {
        const items = sent.map((each) => coerceItem(shape.item, each));
        const present = items.filter((item) => item !== undefined);
        return present.length > 0 ? present : undefined;
      };
    case "tuple":
      return (sent) =>
        sent.map((each, index) => {
          const type = shape.items[index] ?? shape.rest;
          return type ? coerceItem(type, each) : each;
        });
    case "union":
      return firstAccepted(shape.options);
    case "intersection":
      return (sent) => shape.options.map((side) => coerceTexts(side, sent)).at(-1);
    case "pipe":
      return (sent) => coerceTexts(shape.travels, sent);
    case "unknown":
      return (sent) => (sent.length > 1 ? sent : sent[0]);
    case "object":
    case "record":
    case "map":
      return last(parseStructure);
    case "date":
      return last((each) => text.parseMoment(each) ?? text.parseDay(each));
    case "scalar":
      return scalarCoercion(shape);
    default:
      return last((each) => each);
  }
}

function coerceItem(type: WireType, sent: Sent): unknown {
  const isNested = LISTS.has(type.shape.kind);
  return isNested ? last(parseStructure)([sent]) : coerceTexts(type, [sent]);
}

/** A form carries a nested value as JSON, which is also OpenAPI's default. */
function parseStructure(json: string): unknown {
  try {
    return parseJson(json);
  } catch {
    return undefined;
  }
}

function last(parse: (text: string) => unknown): Coerce {
  return (sent) => {
    const value = sent.at(-1);
    if (typeof value !== "string") return value;
    return value === "" ? undefined : (parse(value) ?? value);
  };
}

function scalarCoercion(shape: WireShape): Coerce {
  const { kind, node } = shape.definition;
  if (kind === "string" || node.values?.includes("")) return (sent) => sent.at(-1);
  if (kind === "boolean") return last(text.parseBoolean);
  if (kind === "number") {
    const parse = isInteger(shape) ? text.parseInteger : text.parseNumber;
    // `z.coerce.number()` would go on to read a blank as 0, and `0x10` as 16.
    return last(node.coerces ? (each) => parse(each) ?? NaN : parse);
  }
  return last((each) =>
    [each, text.parseNumber(each), text.parseBoolean(each)].find((candidate) =>
      node.values?.includes(candidate),
    ),
  );
}

/** Reads the text as each option in turn, and keeps the first reading that its option accepts. */
function firstAccepted(options: readonly WireType[]): Coerce {
  const decoders = new Map<WireType, Decoder>();
  const isList = (option: WireType) => textForm(option) === "list";
  const listsFirst = options.toSorted((a, b) => Number(isList(b)) - Number(isList(a)));
  const accepts = (option: WireType, value: unknown) => {
    const decode = remember(decoders, option, () => createDecoder(option));
    const result = decode(value, { source: "query" });
    if (!isThenable(result)) return result.ok;
    // The real decoding runs this refinement again, and reports its verdict or its failure.
    result.catch(() => {});
    return true;
  };
  return (sent) => {
    let fallback: unknown;
    for (const option of sent.length > 1 ? listsFirst : options) {
      const value = coerceTexts(option, sent);
      if (value !== undefined && accepts(option, value)) return value;
      fallback ??= value;
    }
    return fallback;
  };
}
