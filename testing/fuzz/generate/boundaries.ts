import { isList, isObject, type Json } from "../schema/json.ts";
import type { JsonType, Limit, Schema } from "../schema/schema.ts";
import { Shape } from "../schema/shape.ts";
import type { Chance } from "./chance.ts";
import { tryDraw } from "./draw.ts";
import { MINIMAL } from "./drawing.ts";
import { withReservedHost } from "./hosts.ts";
import { spanMatching, textMatching } from "./matching.ts";
import { numberRules } from "./numbers.ts";
import { extraNames, isMap } from "./objects.ts";
import { ordinaryString, padded, stringRules } from "./strings.ts";
import {
  TROUBLESOME_LENGTHS,
  TROUBLESOME_NAMES,
  TROUBLESOME_NUMBERS,
  TROUBLESOME_STRINGS,
} from "./troublemakers.ts";

/** A value that a schema expressly allows, and the keyword that allows it. */
export interface Boundary {
  readonly keyword: string;
  readonly value: Json;
}

/** Limits above these are as good as none, and too costly to reach. */
const LONGEST_STRING = 70_000;
const LARGEST_COLLECTION = 1100;

const SIZES: readonly [JsonType, Limit, Limit][] = [
  ["string", "minLength", "maxLength"],
  ["array", "minItems", "maxItems"],
  ["object", "minProperties", "maxProperties"],
];

/** The values at each stated limit, every member of an enum, both booleans and null. */
export function boundariesOf(shape: Shape, chance: Chance): Boundary[] {
  const members = shape.members();
  if (members) return members.map((value) => ({ keyword: "enum", value }));
  const found: Boundary[] = [];
  const add = (keyword: string, value: Json | undefined) => {
    if (value !== undefined) found.push({ keyword, value });
  };
  const isStated = (...limits: Limit[]) => limits.some((limit) => shape.all(limit).length > 0);
  const types = shape.likelyTypes();
  if (types.includes("null")) add("type", null);
  if (types.includes("boolean")) for (const value of [false, true]) add("type", value);
  if (types.includes("number") || types.includes("integer")) {
    const { least, most, nearest } = numberRules(shape);
    if (isStated("minimum", "exclusiveMinimum")) add("minimum", nearest(least));
    if (isStated("maximum", "exclusiveMaximum")) add("maximum", nearest(most));
  }
  for (const [type, lower, upper] of SIZES.filter(([sized]) => types.includes(sized))) {
    if (isStated(lower)) add(lower, ofSize(shape, type, shape.floor(lower), chance));
    if (isStated(upper)) add(upper, ofSize(shape, type, shape.ceiling(upper), chance));
  }
  return found;
}

/** An ordinary string, array or object of exactly this size, if the shape allows one. */
export function ofSize(
  shape: Shape,
  type: JsonType,
  size: number,
  chance: Chance,
): Json | undefined {
  if (size < 0 || size > (type === "string" ? LONGEST_STRING : LARGEST_COLLECTION))
    return undefined;
  if (type === "string") return ordinaryString(stringRules(shape), [size, size], chance);
  const exact: Schema =
    type === "array"
      ? { type: [type], minItems: size, maxItems: size }
      : { type: [type], minProperties: size, maxProperties: size };
  const [least, most] =
    type === "array"
      ? (["minItems", "maxItems"] as const)
      : (["minProperties", "maxProperties"] as const);
  if (size < shape.floor(least) || size > shape.ceiling(most)) return undefined;
  return tryDraw(shape.and(exact), chance, MINIMAL);
}

/** Values that the schema does not single out, but that programs often mishandle. Not all are valid. */
export function troubleFor(shape: Shape, current: Json, chance: Chance): Json[] {
  if (shape.members()) return [];
  if (typeof current === "number") return troublesomeNumbers(shape);
  if (typeof current === "string") return troublesomeStrings(shape, chance);
  if (isList(current)) {
    const sized = [0, 1, 2, 3, 11, 101].flatMap((size) => [
      ofSize(shape, "array", size, chance) ?? current,
    ]);
    const [, one, , three] = sized.map((list) => (isList(list) ? list : []));
    return [...sized, [...(one ?? []), ...(one ?? [])], three?.toReversed() ?? []];
  }
  if (!isObject(current) || extraNames(shape).length === 0) return [];
  return (isMap(shape) ? TROUBLESOME_NAMES : ["unlisted"]).map((name) => ({
    ...current,
    [name]: tryDraw(Shape.of(shape.property(name)), chance, MINIMAL) ?? null,
  }));
}

function troublesomeNumbers(shape: Shape): number[] {
  const { least, most, step = Infinity, allows, nearest } = numberRules(shape);
  const count = Math.floor((most - least) / step);
  // A short range is as good as an enum.
  const near =
    count > 0 && count <= 64
      ? Array.from({ length: count + 1 }, (_, i) => least + i * step)
      : [least + 1, most - 1, least / 2 + most / 2];
  return [
    ...new Set([...TROUBLESOME_NUMBERS.filter(allows), ...near.flatMap((n) => nearest(n) ?? [])]),
  ];
}

function troublesomeStrings(shape: Shape, chance: Chance): string[] {
  const rules = stringRules(shape);
  if (rules.format) return rules.format.unusual.filter(rules.allows);
  const { least, most } = rules;
  const spans = rules.patterns.flatMap(spanMatching);
  const lengths = [...TROUBLESOME_LENGTHS, ...spans, most - 1].filter(
    (n) => n >= least && n <= most && n <= 5000,
  );
  const candidates = [
    ...TROUBLESOME_STRINGS.map((text) => padded(text, least)),
    ...lengths.flatMap((length) => ordinaryString(rules, [length, length], chance) ?? []),
    // As long as allowed in characters, and so longer than that in bytes and in UTF-16 units.
    ...(most <= 5000 ? ["é".repeat(most), "😀".repeat(most)] : []),
    ...rules.patterns.flatMap((pattern) =>
      Array.from({ length: 8 }, () => textMatching(pattern, [least, most], chance, "any")),
    ),
  ];
  return [...new Set(candidates)]
    .filter(rules.allows)
    .map((text) => withReservedHost(text, rules.allows));
}
