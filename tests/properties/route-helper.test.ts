import { App, get } from "alidade";
import { createRoute } from "alidade/plugins/vite/browser";
import fc from "fast-check";
import { expect, test } from "vitest";

const text = fc.oneof(
  fc.string({ unit: "grapheme" }),
  fc.string({ unit: fc.constantFrom(".", "/", "%", ":", "@", "a") }),
);
const date = fc.date({ min: new Date(0), max: new Date("9999-01-01"), noInvalidDate: true });
const VALUES = {
  str: text,
  path: text,
  uuid: fc.uuid(),
  int: fc.maxSafeInteger(),
  float: fc.double({ noNaN: true, noDefaultInfinity: true }),
  date: fc.oneof(date, fc.constant("2024-02-29")),
  datetime: date,
  time: fc.constant("09:30:00+01:00"),
  timedelta: fc.integer(),
};

function outcome(make: () => string) {
  try {
    return make();
  } catch (error) {
    return (error as Error).name;
  }
}

test.each(Object.entries(VALUES))(
  "the browser's route() agrees with app.urlFor on %s",
  (type, values) => {
    const paths = ["/año", `/año/{value:${type}}`];
    const app = new App({ routes: [get(paths, { name: "it" }, () => "")] });
    const route = createRoute<{ it: object }>({ it: paths });
    const params = fc.oneof(
      { weight: 9, arbitrary: fc.record({ value: values }) },
      fc.constantFrom({}, { value: undefined }, { value: null }, { other: 1 }),
    );
    fc.assert(
      fc.property(params, (given) => {
        expect(outcome(() => route("it", given))).toBe(outcome(() => app.urlFor("it", given)));
      }),
      { seed: 1, numRuns: 200 },
    );
  },
);
