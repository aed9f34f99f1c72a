import { Ajv2020 } from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import { dto, ValidationException } from "alidade";
import fc from "fast-check";
import { expect, test } from "vitest";
import { z } from "zod";
import { models, SECRET } from "./generated-models.ts";

const RUNS = { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 80) };

const ajv = new Ajv2020({ strict: false, ownProperties: true, validateSchema: false });
addFormats(ajv);

function outcome(made, plain) {
  try {
    return { value: made.decode(plain) };
  } catch (error) {
    if (!(error instanceof ValidationException)) throw error;
    return { problems: error.extra };
  }
}

const ODD_VALUES = [
  undefined,
  null,
  true,
  0,
  -7,
  1,
  1.5,
  91,
  "",
  "a",
  "abcd",
  "2",
  "k0",
  "k1",
  "red",
  "2023-02-29",
  "2024-01-01T00:00:00Z",
  "2024-01-01T00:00:00",
  "YQ=",
  [],
  [1],
  [[true, 1]],
  {},
  { x: "y" },
];

/** The value, and copies in which one place is replaced, removed or added to. */
function* mutations(value) {
  yield value;
  yield* ODD_VALUES;
  if (typeof value !== "object" || value === null) return;
  yield Array.isArray(value) ? [...value, ...value] : { ...value, stranger: "x" };
  for (const key of Object.keys(value)) {
    for (const changed of mutations(value[key])) {
      yield Array.isArray(value) ? value.with(Number(key), changed) : { ...value, [key]: changed };
    }
  }
}

/** Requests at and near the valid ones, made from what the DTO sends. */
function requestsFor({ schema, config, values }, count) {
  const wire = values.slice(0, 2).map((value) => dto(schema, config).encode(value));
  const all = wire.flatMap((each) => [...mutations(each)]).filter((each) => each !== undefined);
  const stride = Math.ceil(all.length / count);
  return all.filter((_, at) => at % stride === 0).map((each) => JSON.parse(JSON.stringify(each)));
}

test("generated code and the interpreter agree", () => {
  fc.assert(
    fc.property(models({ hides: true }), (model) => {
      const [fast, slow] = [true, false].map((codegen) =>
        dto(model.schema, { ...model.config, codegen }),
      );
      for (const value of model.values) expect(fast.encodeJson(value)).toBe(slow.encodeJson(value));
      expect(fast.encode(model.values)).toEqual(slow.encode(model.values));
      for (const request of requestsFor(model, 30)) {
        expect(outcome(fast, request)).toEqual(outcome(slow, request));
      }
    }),
    RUNS,
  );
});

test("what is encoded decodes to the same value", () => {
  fc.assert(
    fc.property(models({ hides: false }), ({ schema, config, values }) => {
      const made = dto(schema, config);
      for (const value of values) expect(made.decodeJson(made.encodeJson(value))).toEqual(value);
    }),
    RUNS,
  );
});

test("Ajv accepts exactly the requests that the decoder accepts", () => {
  const verdicts = { true: 0, false: 0 };
  fc.assert(
    fc.property(fc.oneof(models({ hides: true }), models({ hides: false })), (model) => {
      const made = dto(model.schema, model.config);
      const published = made.jsonSchema("input");
      expect(JSON.stringify(published)).not.toMatch(/x-refined|x-lenient/);
      const isValid = ajv.compile(published);
      for (const request of requestsFor(model, 150)) {
        const accepted = "value" in outcome(made, request);
        verdicts[accepted]++;
        expect({ request, accepted }).toEqual({ request, accepted: isValid(request) });
      }
    }),
    RUNS,
  );
  expect(Math.min(verdicts.true, verdicts.false)).toBeGreaterThan(1000);
});

test("every output matches the published output schema", () => {
  fc.assert(
    fc.property(models({ hides: true }), ({ schema, config, values }) => {
      const made = dto(schema, config);
      const isValid = ajv.compile(made.jsonSchema("output"));
      for (const value of values) {
        expect(isValid(JSON.parse(made.encodeJson(value))) || isValid.errors).toBe(true);
      }
    }),
    RUNS,
  );
});

test("no hidden value appears in an output, an example or a default", () => {
  let secrets = 0;
  fc.assert(
    fc.property(models({ hides: true }), ({ schema, config, values }) => {
      const made = dto(schema.meta({ examples: values }), config);
      secrets += Number(fc.stringify(values).includes(SECRET));
      expect(made.encodeJson(values)).not.toContain(SECRET);
      expect(JSON.stringify([made.jsonSchema("input"), made.jsonSchema("output")])).not.toContain(
        SECRET,
      );
    }),
    RUNS,
  );
  expect(secrets).toBeGreaterThan(RUNS.numRuns / 4);
});

test("a date is accepted exactly when it is a date-time to Ajv", () => {
  const made = dto(z.date());
  const isValid = ajv.compile(made.jsonSchema("input"));
  const pieces = [
    ["2024-02-29", "2023-02-29", "0000-01-01", "2024-13-01", "24-01-01"],
    ["T", "t", " ", "", "_"],
    ["23:59:60", "22:59:60", "00:00:00", "24:00:00", "12:60:00", "12:00"],
    ["", ".5", ".123456789", "."],
    ["Z", "z", "", "+01:00", "-01:00", "-0100", "+01", "+24:00", "+01:60"],
  ];
  fc.assert(
    fc.property(fc.tuple(...pieces.map((each) => fc.constantFrom(...each))), (parts) => {
      expect("value" in outcome(made, parts.join(""))).toBe(isValid(parts.join("")));
    }),
    { ...RUNS, numRuns: 2000 },
  );
});

test("any text, in any order of fields, is written as JSON.stringify writes it", () => {
  const [text, number] = [z.string().optional(), z.number().optional()];
  const made = dto(z.object({ a: text, b: number, c: text, d: z.array(z.string()), e: text }));
  const unit = fc.oneof(
    fc.constant("a"),
    fc.constantFrom('"', "\\", "\0", "\ud800", "😀", "\uffff"),
  );
  const string = fc.oneof(fc.string({ unit, size: "medium" }), fc.string({ size: "medium" }));
  const fields = {
    a: string,
    b: fc.double({ noNaN: true, noDefaultInfinity: true }),
    c: string,
    d: fc.array(string),
    e: string,
  };
  fc.assert(
    fc.property(fc.record(fields, { requiredKeys: [] }), (value) => {
      expect(made.encodeJson(value)).toBe(JSON.stringify(value));
    }),
    { ...RUNS, numRuns: 300 },
  );
});
