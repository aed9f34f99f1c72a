import { remember } from "../../../core/memo.ts";
import {
  isList,
  isObject,
  type Json,
  type JsonObject,
  type Path,
  withValueAt,
} from "../schema/json.ts";
import { isValid } from "../schema/judge.ts";
import { memo } from "../schema/memo.ts";
import { overlapsOf, ownViolations, type Violation } from "../schema/negation.ts";
import { NOTHING, type Schema } from "../schema/schema.ts";
import { Shape, sitesOf } from "../schema/shape.ts";
import { boundariesOf } from "./boundaries.ts";
import type { Chance } from "./chance.ts";
import { tryDraw } from "./draw.ts";
import { MINIMAL } from "./drawing.ts";
import { namesReservedHost } from "./hosts.ts";
import { numberRules } from "./numbers.ts";
import { stringRules } from "./strings.ts";

/** A value that breaks one constraint of a schema. */
export interface InvalidValue {
  readonly value: Json;
  /** The JSON Schema keyword that is broken, such as `maxLength`. */
  readonly keyword: string;
  /** Where in the value: the part that is wrong, missing or not allowed. */
  readonly at: Path;
}

const WRONG_TYPES: readonly Json[] = [
  "text",
  1.5,
  7,
  "7",
  true,
  null,
  { a: 1 },
  {},
  [],
  ["a", "b"],
];

/** Spoils a valid value in one place, chosen at random. */
export function spoil(
  schema: Schema,
  valid: Json,
  chance: Chance,
  isOpen = (_at: Path) => true,
): InvalidValue | undefined {
  for (const site of chance.shuffled(sitesOf(schema, valid)).slice(0, 30)) {
    for (const way of chance.shuffled(waysToBreak(site.shape))) {
      for (const breach of chance.shuffled(way(site.value, chance))) {
        const at = [...site.at, ...breach.at];
        const value = withValueAt(valid, site.at, breach.value);
        if (isOpen(at) && !isValid(schema, value)) return { value, at, keyword: breach.keyword };
      }
    }
  }
  return undefined;
}

/** Each way to break what a shape says of the value itself. Another branch may still accept them. */
export function breachesOf(shape: Shape, current: Json, chance: Chance): InvalidValue[] {
  return waysToBreak(shape).flatMap((way) => way(current, chance));
}

type Way = (current: Json, chance: Chance) => InvalidValue[];

const waysToBreak = memo((shape: Shape): Way[] => {
  const ways: Way[] = [(current) => (isObject(current) ? brokenObjects(shape, current) : [])];
  const add = (keyword: string, values: (current: Json, chance: Chance) => (Json | undefined)[]) =>
    ways.push((current, chance) =>
      values(current, chance).flatMap((value) =>
        value === undefined ? [] : [{ keyword, value, at: [] }],
      ),
    );
  const types: Schema = { type: shape.types() };
  add("type", () => WRONG_TYPES.filter((value) => !isValid(types, value)));
  for (const part of shape.parts) {
    for (const violation of ownViolations(part)) {
      // A `not` inside a branch only tells it from its siblings, which the branching answers for.
      const isBranchGuard =
        violation.keyword === "not" &&
        [...shape.all("oneOf").flat(), ...shape.all("if")].includes(violation.values);
      if (violation.keyword === "type" || isBranchGuard) continue;
      add(violation.keyword, (current, chance) =>
        breaking(shape, part, violation, current, chance),
      );
    }
    for (const overlap of overlapsOf(part.oneOf ?? []).slice(0, 4)) {
      add("oneOf", (_, chance) => [tryDraw(Shape.of(overlap).and(types), chance, MINIMAL)]);
    }
  }
  if (shape.all("items").includes(NOTHING) || shape.all("unevaluatedItems").includes(NOTHING)) {
    add("items", (current) => (isList(current) ? [[...current, "extra"]] : []));
  }
  return ways;
});

function brokenObjects(shape: Shape, current: JsonObject): InvalidValue[] {
  const missing = shape.required().map((name) => ({
    keyword: "required",
    value: withValueAt(current, [name], undefined),
    at: [name],
  }));
  const keyword = (["additionalProperties", "unevaluatedProperties"] as const).find((closing) =>
    shape.all(closing).includes(NOTHING),
  );
  if (!keyword) return missing;
  return [...missing, { keyword, value: { ...current, unlisted: "unlisted" }, at: ["unlisted"] }];
}

/** Values that meet all of a shape but for one keyword, the nearest misses first. */
function breaking(shape: Shape, part: Schema, violation: Violation, current: Json, chance: Chance) {
  const { keyword } = violation;
  const rest = without(shape, keyword).and(violation.values);
  const candidates = nearMisses(shape, keyword, current) ?? [
    ...boundariesOf(rest, chance)
      .map(({ value }) => value)
      .slice(0, 2),
    tryDraw(rest, chance, MINIMAL),
  ];
  if (keyword === "enum" || keyword === "pattern") candidates.push(tryDraw(rest, chance, MINIMAL));
  return [...new Set(candidates)].filter(
    (value) => value !== undefined && rest.accepts(value) && !isValid(part, value),
  );
}

/** For the keywords that have no constructive opposite: small changes to a valid value. */
function nearMisses(
  shape: Shape,
  keyword: keyof Schema,
  current: Json,
): (Json | undefined)[] | undefined {
  switch (keyword) {
    case "format":
      return [...(stringRules(shape).format?.broken ?? [])];
    case "uniqueItems": {
      const [first, ...others] = isList(current) ? current : [];
      return first === undefined ? [] : [[first, ...others.slice(0, -1), first]];
    }
    case "multipleOf": {
      const { step = 1 } = numberRules(shape);
      return typeof current === "number"
        ? [1, -1, step / 2, -step / 2].map((gap) => current + gap)
        : [];
    }
    case "enum":
    case "pattern":
      if (typeof current === "number") return [current + 1, current - 1, 0];
      if (typeof current !== "string") return typeof current === "boolean" ? [!current] : [];
      if (stringRules(shape).format?.namesHost ?? namesReservedHost(current))
        return [`${current}!`, `!${current}`, ""];
      return [
        `${current}!`,
        `!${current}`,
        `${current.slice(0, -1)}!`,
        `!${current.slice(1)}`,
        current.slice(0, -1),
        current + current.slice(-1),
        current.toUpperCase(),
        "constructor",
        "",
      ];
    default:
      return undefined;
  }
}

const relaxed = memo((_shape: Shape) => new Map<string, Shape>());

/** The shape's own constraints, less one keyword. */
function without(shape: Shape, keyword: keyof Schema): Shape {
  // Generators often state a format twice, by name and as a pattern; one cannot break alone.
  const dropped = [keyword, ...(keyword === "format" ? ["pattern"] : [])];
  const branching = [
    "ref",
    "allOf",
    "anyOf",
    "oneOf",
    "if",
    "dependentSchemas",
    "unevaluatedProperties",
    "unevaluatedItems",
  ];
  const isKept = ([name]: [string, unknown]) =>
    !dropped.includes(name) && !branching.includes(name);
  return remember(relaxed(shape), keyword, () =>
    Shape.of({
      allOf: shape.parts.map((part) => Object.fromEntries(Object.entries(part).filter(isKept))),
    }),
  );
}
