import { safeParse } from "zod/v4/core";
import { remember } from "../../memo.ts";
import { withoutHidden } from "./concealment.ts";
import { isObject } from "./draft.ts";
import { MAX_DEPTH } from "./encoding-error.ts";
import { isOfKind, partsOf } from "./outline.ts";
import type { WireShape, WireType } from "./wire-type.ts";

/**
 * Finds the option of a union that an outgoing value belongs to. Where several could be meant,
 * the value loses every field that any of them hides.
 */
export function chooseOption(
  options: readonly WireType[],
  value: unknown,
): { option: WireType; value: unknown } | undefined {
  const candidates = options.filter((option) => isOfKind(option, value));
  if (candidates.length <= 1) return candidates[0] && { option: candidates[0], value };

  const judged: Judged = new Map();
  const scored = candidates.map((option) => ({ option, ...fit(option, value, judged, 0) }));
  const best = scored.reduce((a, b) => (compare(b, a) < 0 ? b : a));
  // An option that takes anything is no evidence that a near miss was not meant.
  const isSure =
    best.misfits === 0 && best.option.shape.kind === "object" && !best.option.shape.rest;
  const rivals = scored.filter((each) => each !== best && (each.misfits === 0 || !isSure));
  return {
    option: best.option,
    value: rivals.reduce((rest, { option }) => withoutHidden(option, rest), value),
  };
}

interface Fit {
  /** Missing fields and values of another type. */
  misfits: number;
  /** Broken constraints. */
  flaws: number;
  /** Values that the type declares, and so would keep. */
  known: number;
}

const compare = (a: Fit, b: Fit) => a.misfits - b.misfits || a.flaws - b.flaws || b.known - a.known;

const fitOf = (counts: Partial<Fit>): Fit => ({ misfits: 0, flaws: 0, known: 0, ...counts });

/** Without this, the work on a recursive union would double with each level of the value. */
type Judged = Map<object, Map<WireShape, Fit>>;

function fit(type: WireType | undefined, value: unknown, judged: Judged, depth: number): Fit {
  if (!type || !isOfKind(type, value)) return fitOf({ misfits: 1 });
  const { shape } = type;
  if (value === undefined || shape.kind === "unknown") return fitOf({});
  if (value === null || depth > MAX_DEPTH) return fitOf({ known: 1 });
  if (shape.kind === "union") {
    const fits = shape.options.map((option) => fit(option, value, judged, depth));
    return fits.reduce((a, b) => (compare(b, a) < 0 ? b : a));
  }
  if (!isObject(value)) return fitOf({ known: 1, flaws: Number(isFlawed(shape, value)) });

  const byShape = remember(judged, value, () => new Map());
  return remember(byShape, shape, () => {
    // The encoder reports cycles; here they only must not loop.
    byShape.set(shape, fitOf({}));
    const total = fitOf({ known: 1 });
    for (const [partType, part] of partsOf(shape, value)) {
      const each = fit(partType, part, judged, depth + 1);
      total.misfits += each.misfits;
      total.flaws += each.flaws;
      total.known += each.known;
    }
    return total;
  });
}

function isFlawed({ kind, definition }: WireShape, value: unknown): boolean {
  if (kind !== "scalar" || definition.constraints.some(({ check }) => check === "custom")) {
    return false;
  }
  return !safeParse(definition.schema, value).success;
}
