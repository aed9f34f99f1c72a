import { Ajv2020 } from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import { App, get, post } from "alidade";
import { AsyncTestClient } from "alidade/testing";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { z } from "zod";

const RUNS = { seed: 1, numRuns: 60 };

const moment = fc.date({
  min: new Date("0000-01-01Z"),
  max: new Date("9999-12-31Z"),
  noInvalidDate: true,
});
const finite = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0);
const word = fc.stringMatching(/^[\w.%+=&-]{1,8}$/);

const NEAR_MISSES = [
  "7.0",
  "7.5",
  "-0",
  "1e3",
  "1e999",
  "0x10",
  " 1",
  "Infinity",
  "NaN",
  "9007199254740993",
  "2024-02-30",
  "2024-02-29",
  "2024-01-01T10:00",
  "2024-01-01T10:00:00+02:00",
  "25:00",
  "10:00:00Z",
  "P",
  "PT",
  "P1Y",
  "P1DT",
  "-P1W2DT3.5S",
  "__proto__",
  "253402300800000",
  "9".repeat(5000),
];
const anyText = fc.oneof(fc.string({ unit: "grapheme" }), fc.constantFrom(...NEAR_MISSES));

const TEXT_TYPES = {
  string: [z.string(), word],
  int: [z.int(), fc.maxSafeInteger()],
  number: [z.number(), finite],
  boolean: [z.boolean(), fc.boolean()],
  bigint: [z.bigint(), fc.bigInt()],
  date: [z.date(), moment],
  enum: [z.enum(["a", "1", "true"]), fc.constantFrom("a", "1", "true")],
  literal: [z.literal([1, true, "x"]), fc.constantFrom(1, true, "x")],
  union: [z.union([z.int().min(5), z.boolean()]), fc.oneof(fc.integer({ min: 5 }), fc.boolean())],
  list: [z.array(z.int()), fc.array(fc.integer(), { minLength: 1 })],
  set: [z.set(z.string()), fc.array(word, { minLength: 1 }).map((all) => new Set(all))],
  tuple: [z.tuple([z.number(), z.boolean()]), fc.tuple(finite, fc.boolean())],
};

const asTexts = (value) =>
  (value instanceof Set ? [...value] : [value].flat()).map((each) =>
    each instanceof Date ? each.toISOString() : String(each),
  );

describe.each(Object.entries(TEXT_TYPES))("%s as text", (_name, [schema, values]) => {
  const seen = [];
  const declared = { v: schema };
  const app = new App({
    routes: [
      get("/query", { query: declared }, ({ query }) => void seen.push(query.v)),
      get("/header", { headers: declared }, ({ headers }) => void seen.push(headers.v)),
      get("/cookie", { cookies: declared }, ({ cookies }) => void seen.push(cookies.v)),
      post(
        "/form",
        { data: z.object(declared), dataEncoding: "form" },
        ({ data }) => void seen.push(data.v),
      ),
    ],
  });
  const sendEverywhere = (client, texts, inHeader = texts.join(",")) => {
    const pairs = String(new URLSearchParams(texts.map((text) => ["v", text])));
    const type = { "content-type": "application/x-www-form-urlencoded" };
    return Promise.all([
      client.get(`/query?${pairs}`),
      client.get("/header", { headers: { v: inHeader } }),
      client.get("/cookie", { headers: { cookie: `v=${encodeURIComponent(texts.join(","))}` } }),
      client.post("/form", { body: pairs, headers: type }),
    ]);
  };

  test("comes back as the value that was sent", async () => {
    await using client = await AsyncTestClient.open(app);
    await fc.assert(
      fc.asyncProperty(values, async (value) => {
        seen.length = 0;
        await sendEverywhere(client, asTexts(value));
        expect(seen).toEqual([value, value, value, value]);
      }),
      RUNS,
    );
  });

  test("is a value of its type or a 400, whatever the text", async () => {
    await using client = await AsyncTestClient.open(app);
    await fc.assert(
      fc.asyncProperty(fc.array(anyText, { maxLength: 2 }), async (texts) => {
        seen.length = 0;
        const responses = await sendEverywhere(client, texts, encodeURI(texts.join(",")));
        for (const { status } of responses) expect([200, 201, 400]).toContain(status);
        for (const value of seen) expect(schema.safeParse(value).success).toBe(true);
      }),
      RUNS,
    );
  });
});

test("plain digits, which take a quicker path, are read as they are with a fraction of zero", async () => {
  const app = new App({ routes: [get("/{n:int}", ({ params }) => params.n)] });
  await using client = await AsyncTestClient.open(app);
  const read = async (text) => (await client.get(`/${text}`)).json();
  const property = fc.asyncProperty(fc.stringMatching(/^(\d{1,3}|\d{14,17})$/), async (digits) => {
    expect(await read(digits)).toEqual(await read(`${digits}.0`));
  });
  await fc.assert(property, RUNS);
});

const segment = fc
  .string({ unit: "grapheme", minLength: 1 })
  .filter((text) => !/^\.\.?$/.test(text));

const PATH_VALUES = {
  str: segment,
  uuid: fc.uuid(),
  path: fc
    .array(
      segment.filter((text) => !text.includes("/")),
      { minLength: 1, maxLength: 3 },
    )
    .map((all) => all.join("/")),
  int: fc.maxSafeInteger(),
  float: finite,
  decimal: fc.stringMatching(/^-?\d{1,30}(\.\d{1,30})?$/),
  date: moment.map((date) => date.toISOString().slice(0, 10)),
  time: moment.map((date) => date.toISOString().slice(11, 23)),
  datetime: moment,
  timedelta: fc.integer({ min: -1e13, max: 1e13 }),
};

const ajv = new Ajv2020({ strict: false });
addFormats(ajv);

describe.each(Object.entries(PATH_VALUES))("{v:%s}", (type, values) => {
  let seen;
  const app = new App({
    routes: [get(`/at/{v:${type}}`, { name: "at" }, ({ params }) => void (seen = params.v))],
  });

  test("comes back as the value that urlFor was given", async () => {
    await using client = await AsyncTestClient.open(app);
    await fc.assert(
      fc.asyncProperty(values, async (v) => {
        await client.get(app.urlFor("at", { v }));
        expect(seen).toEqual(v);
      }),
      RUNS,
    );
  });

  test("matches exactly the segments that the document allows, and is a 404 for others", async () => {
    await using client = await AsyncTestClient.open(app);
    const isValid = ajv.compile(app.openapi.paths["/at/{v}"].get.parameters[0].schema);
    const check = async (text) => {
      const number =
        /^-?\d[\d.e+-]*$/i.test(text) && Number.isFinite(Number(text)) ? Number(text) : text;
      const { status } = await client.get(`/at/${encodeURIComponent(text)}`);
      expect([text, status]).toEqual([text, isValid(text) || isValid(number) ? 200 : 404]);
    };
    const examples = NEAR_MISSES.map((text) => [text]);
    await fc.assert(fc.asyncProperty(segment, check), { ...RUNS, examples });
  });
});
