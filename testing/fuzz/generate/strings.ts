import { remember } from "../../../core/memo.ts";
import { isValid } from "../schema/judge.ts";
import { memo } from "../schema/memo.ts";
import { regExpFor } from "../schema/pattern.ts";
import type { Schema } from "../schema/schema.ts";
import type { Shape } from "../schema/shape.ts";
import type { Chance } from "./chance.ts";
import type { Drawing } from "./drawing.ts";
import { formatNamed, formatSpelledBy, formatSuggestedBy } from "./formats.ts";
import { withReservedHost } from "./hosts.ts";
import { lengthOf, type Reach, type Span, textMatching } from "./matching.ts";
import {
  ASCII,
  TROUBLESOME_LENGTHS,
  TROUBLESOME_STRINGS,
  UNUSUAL_CHARACTERS,
} from "./troublemakers.ts";

const LONGEST = 1_000_000;
const ATTEMPTS = 120;
const ANY_CHARACTER = [...ASCII, ...UNUSUAL_CHARACTERS];
const formatSchemas = new Map<string, Schema>();

/** What a shape asks of a string. */
export const stringRules = memo((shape: Shape) => {
  const [least, most] = [shape.floor("minLength"), shape.ceiling("maxLength")];
  const patterns = shape.all("pattern").flatMap((pattern) => regExpFor(pattern) ?? []);
  const formats = shape
    .all("format")
    .map((format) => remember(formatSchemas, format, () => ({ format })));
  return {
    least,
    most,
    patterns,
    format:
      shape.all("format").map(formatNamed).find(Boolean) ??
      patterns.map(formatSpelledBy).find(Boolean),
    allows: (text: string) =>
      lengthOf(text) >= least &&
      lengthOf(text) <= most &&
      patterns.every((pattern) => pattern.test(text)) &&
      formats.every((format) => isValid(format, text)),
  };
});

type Rules = ReturnType<typeof stringRules>;

export function drawString(shape: Shape, drawing: Drawing): string | undefined {
  const rules = stringRules(shape);
  if (rules.least > rules.most) return drawing.fail("minLength is above maxLength");
  if (rules.least > LONGEST) return drawing.fail(`minLength is above ${LONGEST}`);
  for (let tries = drawing.isWild() ? 4 : 0; tries > 0; tries--) {
    const text = wildString(rules, drawing);
    if (rules.allows(text)) return withReservedHost(text, rules.allows);
  }
  const suggested = rules.format ? undefined : formatSuggestedBy(drawing.name);
  const hinted = suggested?.ordinary(drawing.chance);
  if (hinted !== undefined && rules.allows(hinted)) return hinted;
  const text =
    ordinaryString(rules, [rules.least, rules.most], drawing.chance) ??
    shape.samples().find((sample) => typeof sample === "string");
  if (text !== undefined) return text;
  const wanted = [...rules.patterns, ...shape.all("format")].join(" and ");
  return drawing.fail(`found no string of a permitted length that matches ${wanted}`);
}

/** An unremarkable string whose length is within `span`. */
export function ordinaryString(rules: Rules, span: Span, chance: Chance): string | undefined {
  const { format, patterns } = rules;
  const [least, most] = span;
  const usual = Math.min(most, Math.max(least, 8));
  const fits = (text: string) =>
    lengthOf(text) >= least && lengthOf(text) <= most && rules.allows(text);
  // Long texts are slow to build, and a pattern that misses their length once will miss again.
  for (let attempt = 0; attempt < (least > 500 ? 6 : ATTEMPTS); attempt++) {
    let text: string;
    if (format && (attempt < 4 || patterns.length === 0)) {
      const length = attempt % 2 === 0 ? undefined : least > 12 ? least : Math.min(most, 30);
      text = attempt < 4 ? format.ordinary(chance, length) : chance.pick(["", ...format.unusual]);
    } else if (patterns.length > 0) {
      const aim: Span = attempt === 0 ? [Math.max(least, Math.min(most, 1)), most] : span;
      text = fromPatterns(patterns, aim, chance, attempt < 12 ? "plain" : "ascii");
    } else text = chance.word(usual);
    if (fits(text)) return withReservedHost(text, fits);
  }
  return undefined;
}

function fromPatterns(
  patterns: readonly RegExp[],
  span: Span,
  chance: Chance,
  reach: Reach,
): string {
  if (patterns.length === 1 || chance.happens(0.5)) {
    return textMatching(chance.pick(patterns), span, chance, reach);
  }
  // Patterns such as "starts with", "contains" and "ends with" are met by a piece each.
  const pieces = chance.shuffled(patterns);
  const share: Span = [Math.ceil(span[0] / pieces.length), span[1]];
  return pieces.map((pattern) => textMatching(pattern, share, chance, reach)).join("");
}

function wildString(
  { least, most, format, patterns }: Rules,
  { chance, earlier }: Drawing,
): string {
  const twin = earlier.length > 0 && chance.happens(0.1) ? chance.pick(earlier) : undefined;
  if (typeof twin === "string") return twin;
  if (format) return chance.pick([format.ordinary(chance), ...format.unusual]);
  const anyLength = chance.happens(0.8)
    ? least + chance.integer(0, 20)
    : chance.pick([least, most, ...TROUBLESOME_LENGTHS]);
  const length = Math.max(least, Math.min(anyLength, most, 5000));
  if (patterns.length > 0 && chance.happens(0.8)) {
    return fromPatterns(
      patterns,
      [chance.pick([least, Math.min(length, 300)]), most],
      chance,
      "any",
    );
  }
  if (chance.happens(0.4))
    return chance.text(chance.pick([ASCII, ANY_CHARACTER, UNUSUAL_CHARACTERS]), length);
  const trouble = chance.pick(TROUBLESOME_STRINGS);
  return padded(chance.happens(0.7) ? trouble : chance.word(2) + trouble + chance.word(2), least);
}

/** Brings a text up to a length by repeating it, so that a blank stays blank and digits stay digits. */
export function padded(text: string, least: number): string {
  if (text === "" || lengthOf(text) >= least) return text;
  return Array.from(text.repeat(Math.ceil(least / lengthOf(text))))
    .slice(0, least)
    .join("");
}
