import { HttpResponse } from "alidade";
import fc from "fast-check";
import { expect, test } from "vitest";

const text = fc.string({ unit: fc.constantFrom(...'aZ-_:;, \t"éż\0'.split("")), maxLength: 5 });

function outcome(headers, pairs) {
  try {
    for (const [name, value] of pairs) headers.append(name, value);
    return pairs.map(([name]) => headers.get(name.toUpperCase()));
  } catch {
    return "refused";
  }
}

test("headers are kept, trimmed, joined and refused just as the Web's Headers are", () => {
  const name = fc.oneof(fc.constantFrom("a", "A", "x-b", "Set-Cookie"), text);
  const property = fc.property(fc.array(fc.tuple(name, text), { maxLength: 3 }), (pairs) => {
    expect(outcome(new HttpResponse().headers, pairs)).toEqual(outcome(new Headers(), pairs));
  });
  fc.assert(property, { seed: 3, numRuns: 2000 });
});
