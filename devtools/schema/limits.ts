import type { Variant } from "./variants.ts";

/** The keywords of `outer` that a value of `inner` could break. */
export function brokenLimits(inner: Variant, outer: Variant): string[] {
  const known = "const" in inner ? factsAbout(inner.const, outer) : inner;
  const number = (keyword: string, fallback: number) => Number(known[keyword] ?? fallback);
  const step = known.type === "integer" ? 1 : 0;
  const atLeast = (keyword: string) => (limit: number) => number(keyword, 0) >= limit;
  const atMost = (keyword: string) => (limit: number) => number(keyword, Infinity) <= limit;
  const [above, below] = [
    number("exclusiveMinimum", -Infinity),
    number("exclusiveMaximum", Infinity),
  ];
  const holds: Record<string, (limit: number) => boolean> = {
    minimum: (limit) => number("minimum", -Infinity) >= limit || above + step >= limit,
    maximum: (limit) => number("maximum", Infinity) <= limit || below - step <= limit,
    exclusiveMinimum: (limit) => number("minimum", -Infinity) > limit || above >= limit,
    exclusiveMaximum: (limit) => number("maximum", Infinity) < limit || below <= limit,
    multipleOf: (limit) => isWhole(number("multipleOf", step || NaN) / limit),
    minLength: atLeast("minLength"),
    minItems: atLeast("minItems"),
    minProperties: atLeast("minProperties"),
    maxLength: atMost("maxLength"),
    maxItems: atMost("maxItems"),
    maxProperties: atMost("maxProperties"),
    pattern: () => known.pattern === outer.pattern,
    format: () => known.format === outer.format,
    uniqueItems: () => !outer.uniqueItems || known.uniqueItems === true,
  };
  const broken = Object.keys(holds).filter(
    (keyword) =>
      keyword in outer &&
      appliesTo(keyword, known.type) &&
      !holds[keyword]?.(Number(outer[keyword])),
  );
  // A format comes with its pattern, which would say the same at length.
  return broken.includes("format") ? broken.filter((keyword) => keyword !== "pattern") : broken;
}

/** In floating point, 0.3 / 0.1 is a hair short of 3. */
function isWhole(quotient: number): boolean {
  return Number.isInteger(Number(quotient.toPrecision(15)));
}

function appliesTo(keyword: string, type: string | undefined): boolean {
  if (keyword.endsWith("Items")) return type === "array";
  if (keyword.endsWith("Properties")) return type === "object";
  if (/Length$|^pattern$|^format$/.test(keyword)) return type === "string";
  return type === "number" || type === "integer";
}

/** A constant, stated in the keywords that it satisfies. */
function factsAbout(value: unknown, { pattern, format }: Variant): Variant {
  if (typeof value === "number") {
    return { type: "number", minimum: value, maximum: value, multipleOf: value };
  }
  if (typeof value !== "string") return {};
  const { length } = Array.from(value);
  const matches = pattern !== undefined && new RegExp(pattern).test(value);
  return {
    type: "string",
    minLength: length,
    maxLength: length,
    format,
    ...(matches && { pattern }),
  };
}
