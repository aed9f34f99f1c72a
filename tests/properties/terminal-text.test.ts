import fc from "fast-check";
import stringWidth from "string-width";
import { expect, test } from "vitest";
import { readDraft, writeDraft } from "../../devtools/subject/draft.ts";
import { fit, wrap } from "../../devtools/text/layout.ts";
import { bold, line, textOf } from "../../devtools/text/line.ts";

const OPTIONS = { seed: 1, numRuns: 300 };
const unit = fc.oneof(
  fc.constantFrom(" ", "a", "漢", "👍🏽", "e\u0301", "\x1b", "\n", "\ud800"),
  fc.string({ unit: "binary", minLength: 1, maxLength: 1 }),
);
const spans = fc
  .array(fc.string({ unit, maxLength: 40 }), { maxLength: 3 })
  .map((texts) => line(...texts.map(bold)));
const width = fc.integer({ min: 10, max: 60 });

test("a fitted line is never too wide, and holds no control character", () => {
  fc.assert(
    fc.property(spans, width, (given, most) => {
      const text = textOf(fit(given, most));
      expect(stringWidth(text)).toBeLessThanOrEqual(most);
      expect(text).not.toMatch(/[\p{Cc}\p{Cs}]/u);
    }),
    OPTIONS,
  );
});

test("wrapping loses nothing, and no piece is too wide", () => {
  fc.assert(
    fc.property(spans, width, (given, most) => {
      const pieces = wrap(given, most).map(textOf);
      expect(pieces.join("").replaceAll(" ", "")).toBe(textOf(given).replaceAll(" ", ""));
      expect(pieces.filter((piece) => stringWidth(piece) > most)).toEqual([]);
    }),
    OPTIONS,
  );
});

test("a request comes back from its draft", () => {
  const headers = fc.dictionary(
    fc.stringMatching(/^x-[a-z]{1,5}$/),
    fc.stringMatching(/^[!-~]{1,9}$/),
  );
  fc.assert(
    fc.property(headers, fc.jsonValue(), (given, value) => {
      const request = { method: "POST", url: "/a?b=c", headers: given };
      const { body, ...rest } = readDraft(writeDraft({ ...request, body: JSON.stringify(value) }));
      expect(rest).toEqual(request);
      expect(JSON.stringify(JSON.parse(body!))).toBe(JSON.stringify(value));
    }),
    OPTIONS,
  );
});
