import { isMultiple } from "../schema/judge.ts";
import { memo } from "../schema/memo.ts";
import type { Shape } from "../schema/shape.ts";
import type { Drawing } from "./drawing.ts";
import { TROUBLESOME_NUMBERS } from "./troublemakers.ts";

const FORMAT_RANGES = new Map<string, readonly [number, number]>([
  ["int32", [-(2 ** 31), 2 ** 31 - 1]],
  ["uint32", [0, 2 ** 32 - 1]],
  ["uint64", [0, Number.MAX_SAFE_INTEGER]],
  ["float", [-3.4e38, 3.4e38]],
]);

/** What a shape asks of a number. */
export const numberRules = memo((shape: Shape) => {
  const formats = shape.all("format");
  const isWhole =
    !shape.types().includes("number") || formats.some((name) => /^u?int\d/.test(name));
  const ranges = formats.map((format) => FORMAT_RANGES.get(format) ?? [-Infinity, Infinity]);
  const above = shape.floor("exclusiveMinimum", -Infinity);
  const below = shape.ceiling("exclusiveMaximum");
  const stated = {
    least: Math.max(above, shape.floor("minimum", -Infinity), ...ranges.map(([least]) => least)),
    most: Math.min(below, shape.ceiling("maximum"), ...ranges.map(([, most]) => most)),
  };
  // Unless the schema insists, integers stay where JavaScript holds them exactly.
  const isSafe = stated.least < Number.MAX_SAFE_INTEGER && stated.most > Number.MIN_SAFE_INTEGER;
  const reach = isWhole && isSafe ? Number.MAX_SAFE_INTEGER : Number.MAX_VALUE;
  const [least, most] = [Math.max(stated.least, -reach), Math.min(stated.most, reach)];
  const steps = [...shape.all("multipleOf"), ...(isWhole ? [1] : [])];
  const step = steps.length > 0 ? steps.reduce(commonMultiple) : undefined;

  const allows = (value: number) =>
    value >= least &&
    value <= most &&
    value > above &&
    value < below &&
    steps.every((each) => isMultiple(value, each)) &&
    (!isWhole || Number.isInteger(value));

  /** The allowed number closest to `target`. */
  function nearest(target: number): number | undefined {
    const start = Math.min(most, Math.max(least, target));
    if (step === undefined) {
      const gaps = [0, 0.01, most / 2 - least / 2, Math.abs(start) * Number.EPSILON];
      return gaps.flatMap((gap) => [start + gap, start - gap]).find(allows);
    }
    let fallback: number | undefined;
    for (let i = 0; i < 60; i++) {
      const count = Math.round(start / step) + (i % 2 === 0 ? -i / 2 : (i + 1) / 2);
      const value =
        (Number.isInteger(step) ? count * step : Number((count * step).toPrecision(15))) + 0;
      if (!allows(value)) continue;
      // Validators that divide naively refuse some true multiples, so those are the second choice.
      if (steps.every((each) => isPlainMultiple(value, each))) return value;
      fallback ??= value;
    }
    return steps.every((each) => Math.abs(start / each) < 1e21) ? fallback : undefined;
  }

  return { least, most, step, isWhole, allows, nearest };
});

function isPlainMultiple(value: number, step: number): boolean {
  return Number.isInteger(value / step) && Math.abs(value / step) < 1e21;
}

function commonMultiple(a: number, b: number): number {
  const [small, large] = a < b ? [a, b] : [b, a];
  for (let times = 1; times <= 10_000; times++) {
    if (isMultiple(large * times, small)) return Number((large * times).toPrecision(15));
  }
  return a * b;
}

export function drawNumber(shape: Shape, drawing: Drawing): number | undefined {
  const { least, most, step, nearest } = numberRules(shape);
  const { chance } = drawing;
  const wild = drawing.isWild() ? nearest(wildTarget(least, most, drawing)) : undefined;
  if (wild !== undefined) return wild;
  // Small and positive where the range allows it, and otherwise at the end nearest to that.
  const unit = step ?? Math.min(1, (most - least) / 10);
  const width = Math.min(most - least, unit * (8 + drawing.retries * 3));
  const start = Math.min(Math.max(least, unit), most - width);
  const target = start + chance.fraction() * width;
  const rounded = step === undefined && unit === 1 ? Math.round(target * 4) / 4 : target;
  return (
    nearest(rounded) ?? drawing.fail("no number is within its bounds and a multiple of its step")
  );
}

function wildTarget(least: number, most: number, { chance, earlier }: Drawing): number {
  const twin = earlier.length > 0 && chance.happens(0.2) ? chance.pick(earlier) : undefined;
  if (typeof twin === "number") return twin;
  const isNarrow = most - least < 1e12;
  const roll = chance.fraction();
  if (roll < 0.2) return chance.pick([least, most, least + 1, most - 1]);
  const trouble = chance.pick(TROUBLESOME_NUMBERS);
  if (roll < 0.5 && trouble >= least && trouble <= most) return trouble;
  if (roll < 0.85 && isNarrow) return least + chance.fraction() * (most - least);
  const size = chance.fraction() * 10 ** chance.pick([1, 2, 2, 3, 4, 6, 9, 13]);
  const signed = least >= 0 || chance.happens(0.7) ? size : -size;
  return chance.happens(0.5) ? Math.round(signed) + 0 : signed;
}
