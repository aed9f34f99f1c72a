import { dto } from "alidade";
import fc from "fast-check";
import { expect, test } from "vitest";
import { z } from "zod";

const capitalised = (word) => word[0].toUpperCase() + word.slice(1);
const SPELLINGS = {
  snake: (words) => words.join("_"),
  kebab: (words) => words.join("-"),
  camel: ([first, ...rest]) => first + rest.map(capitalised).join(""),
  pascal: (words) => words.map(capitalised).join(""),
};

test("a name is split into the same words from any spelling", () => {
  const words = fc.array(fc.stringMatching(/^[a-cżé]{2,4}\d?$/), { minLength: 1, maxLength: 4 });
  const spelling = fc.constantFrom(...Object.keys(SPELLINGS));
  const property = fc.property(words, spelling, spelling, (all, from, to) => {
    const name = SPELLINGS[from](all);
    const renaming = dto(z.object({ [name]: z.int() }), { renameStrategy: to });
    expect(renaming.encode({ [name]: 1 })).toEqual({ [SPELLINGS[to](all)]: 1 });
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});
