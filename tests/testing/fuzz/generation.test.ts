import { Ajv2020 } from "ajv/dist/2020.js";
import formats from "ajv-formats";
import { arbitraryFor, GenerationError, invalidArbitraryFor } from "alidade/fuzz";
import fc from "fast-check";
import { describe, expect, test } from "vitest";

const judge = (schema) =>
  formats.default(new Ajv2020({ strict: false, allErrors: true, logger: false })).compile(schema);
const sample = (schema, numRuns = 100) => fc.sample(arbitraryFor(schema), { seed: 1, numRuns });
const object = (properties, rest = {}) => ({
  type: "object",
  properties,
  required: Object.keys(properties),
  ...rest,
});

const post = {
  type: "object",
  required: ["text"],
  properties: { text: { type: "string" }, replies: { type: "array", items: { $ref: "#" } } },
};

const SCHEMAS = {
  "a narrow range with a step": {
    type: "number",
    exclusiveMinimum: 0.1,
    maximum: 0.4,
    multipleOf: 0.05,
  },
  "two steps at once": {
    type: "integer",
    allOf: [{ multipleOf: 6 }, { multipleOf: 10 }],
    minimum: 1,
  },
  "a pattern with a length": {
    type: "string",
    pattern: "^[A-Z]+-\\d+$",
    minLength: 40,
    maxLength: 41,
  },
  "an open pattern with a length": { type: "string", pattern: "^ab", minLength: 30 },
  lookaheads: { type: "string", pattern: "^(?=.*[A-Z])(?=.*\\d)(?=.*[!@#]).{8,20}$" },
  "a backreference": { type: "string", pattern: "^(\\w{3})-\\1$" },
  "two patterns": { type: "string", allOf: [{ pattern: "^id_" }, { pattern: "\\.json$" }] },
  "another script": { type: "string", pattern: "^\\p{Script=Thai}{2}$" },
  "a format with a length": { type: "string", format: "email", minLength: 40, maxLength: 42 },
  "every member of a range, once": {
    type: "array",
    items: { type: "integer", minimum: 1, maximum: 30 },
    minItems: 30,
    uniqueItems: true,
  },
  "counted items": {
    type: "array",
    items: { type: "integer" },
    contains: { minimum: 1000 },
    minContains: 2,
    maxContains: 3,
    maxItems: 5,
  },
  "a closed tuple": {
    type: "array",
    prefixItems: [{ type: "string" }, { type: "boolean" }],
    items: false,
    minItems: 2,
  },
  "overlapping branches": { type: "integer", oneOf: [{ multipleOf: 2 }, { multipleOf: 3 }] },
  "open objects as branches": {
    oneOf: [{ $ref: "#/$defs/a" }, { $ref: "#/$defs/b" }],
    $defs: {
      a: { type: "object", properties: { a: { type: "string" } } },
      b: { type: "object", properties: { b: { type: "string" } } },
    },
  },
  "a negation": { type: "integer", minimum: 0, maximum: 1e9, not: { maximum: 999_999_990 } },
  "a condition": {
    ...object({ country: { enum: ["US", "NL"] }, code: { type: "string" } }),
    ...JSON.parse(`{ "if": { "properties": { "country": { "const": "US" } } },
      "then": { "properties": { "code": { "pattern": "^\\\\d{5}$" } } },
      "else": { "properties": { "code": { "pattern": "^\\\\d{4} [A-Z]{2}$" } } } }`),
  },
  "dependent keywords": {
    type: "object",
    properties: { card: { type: "integer" }, cvc: { type: "string" }, gift: { type: "boolean" } },
    dependentRequired: { card: ["cvc"] },
    dependentSchemas: { gift: object({ note: { type: "string", minLength: 1 } }) },
  },
  "a map": {
    type: "object",
    patternProperties: { "^x-": { type: "integer" } },
    additionalProperties: false,
    propertyNames: { maxLength: 5 },
    minProperties: 3,
  },
  "unevaluated properties": {
    type: "object",
    anyOf: [object({ a: { type: "integer" } }), object({ b: { type: "null" } })],
    unevaluatedProperties: false,
  },
  recursion: post,
  "recursion with one way out": {
    anyOf: [object({ left: { $ref: "#" }, right: { $ref: "#" } }), { type: "null" }],
  },
};

describe.each(Object.entries(SCHEMAS))("%s", (_name, schema) => {
  const isValid = judge(schema);

  test("gives valid values, and more than one", () => {
    const values = sample(schema);
    expect(values.filter((value) => !isValid(value))).toEqual([]);
    expect(new Set(values.map((value) => JSON.stringify(value))).size).toBeGreaterThan(1);
  });

  test("gives invalid values that break the keyword they name", () => {
    for (const { value, keyword } of fc.sample(invalidArbitraryFor(schema), {
      seed: 1,
      numRuns: 40,
    })) {
      expect(isValid(JSON.parse(JSON.stringify(value)))).toBe(false);
      expect(
        isValid.errors!.map((error) => error.keyword.replace("maxContains", "contains")),
      ).toContain(keyword.replace("maxContains", "contains"));
    }
  });
});

test.each(
  "date date-time time duration email hostname ipv4 ipv6 uri uri-reference uri-template url uuid regex json-pointer byte".split(
    " ",
  ),
)("the format %s gives valid values", (format) => {
  const isValid = judge({ type: "string", format });
  expect(sample({ type: "string", format }).filter((value) => !isValid(value))).toEqual([]);
});

test("hosts and addresses are reserved ones, whatever the examples say", () => {
  const reserved = /example|\.test|^invalid$|192\.0\.2\.|198\.51\.100\.|203\.0\.113\.|2001:0?db8/i;
  for (const format of ["email", "uri", "hostname", "ipv4", "ipv6"]) {
    const examples = ["a@gmail.com", "https://github.com", "github.com", "8.8.8.8", "::1"];
    expect(
      sample({ type: "string", format, examples }, 300).filter((value) => !reserved.test(value)),
    ).toEqual([]);
  }
});

test("a recursive schema gives finite values, some of them nested", () => {
  expect(sample(post).some((value) => value.replies?.some((reply) => reply.replies?.length))).toBe(
    true,
  );
});

test("values that break programs turn up", () => {
  expect(sample({ type: "string" }, 3000)).toEqual(expect.arrayContaining(["", "__proto__", "😀"]));
  expect(sample({ type: "integer" }, 3000)).toEqual(expect.arrayContaining([0, -1, 2 ** 31]));
  expect(sample({ type: "string", format: "date" }, 500)).toContain("2024-02-29");
});

test("an invalid value breaks just one constraint, and says where", () => {
  const schema = object({
    name: { type: "string", minLength: 2, maxLength: 5 },
    tags: { type: "array", items: { enum: ["a", "b", "c", "d"] }, uniqueItems: true, maxItems: 2 },
    size: object({ w: { type: "integer", minimum: 1 } }, { additionalProperties: false }),
  });
  const isValid = judge(schema);
  const seen = new Set();
  for (const { value, keyword, at } of fc.sample(invalidArbitraryFor(schema), {
    seed: 1,
    numRuns: 600,
  })) {
    isValid(value);
    if (keyword !== "type") expect.soft(isValid.errors).toHaveLength(1);
    seen.add(`${at.filter((key) => typeof key === "string").join(".")} ${keyword}`);
  }
  expect([...seen]).toEqual(
    expect.arrayContaining([
      "name minLength",
      "name maxLength",
      "name required",
      "tags enum",
      "tags uniqueItems",
      "tags maxItems",
      "size.w minimum",
      "size.w type",
      "size.unlisted additionalProperties",
    ]),
  );
});

test("a counterexample shrinks to the simplest valid value that fails", () => {
  const schema = object({
    count: { type: "integer", minimum: 5 },
    name: { type: "string", minLength: 2 },
  });
  const { counterexample } = fc.check(
    fc.property(arbitraryFor(schema), ({ count }) => count < 700),
    { seed: 1 },
  );
  expect(counterexample).toEqual([{ count: 700, name: "aa" }]);
});

test("an invalid value stays wrong in the same way as it shrinks", () => {
  const arbitrary = invalidArbitraryFor(
    object({ name: { type: "string", maxLength: 3 }, n: { type: "integer" } }),
  );
  const { counterexample } = fc.check(
    fc.property(arbitrary, ({ keyword }) => keyword !== "maxLength"),
    { seed: 1 },
  );
  expect(counterexample).toEqual([
    { keyword: "maxLength", at: ["name"], value: { name: "aaaa", n: 0 } },
  ]);
});

describe("OpenAPI's keywords", () => {
  test("a read-only field is never generated, even where it is required", () => {
    const base = {
      properties: {
        id: { type: "string", readOnly: true },
        pin: { type: "string", writeOnly: true },
      },
    };
    const values = sample({ type: "object", allOf: [base, { required: ["id", "pin"] }] });
    expect(new Set(values.map((value) => Object.keys(value).join()))).toEqual(new Set(["pin"]));
  });

  test("nullable allows null, and a boolean exclusiveMinimum excludes the bound", () => {
    const schema = {
      type: "integer",
      nullable: true,
      minimum: 0,
      exclusiveMinimum: true,
      maximum: 2,
    };
    expect(new Set(sample(schema))).toEqual(new Set([null, 1, 2]));
  });

  test.each([
    [
      "beside the branches",
      { oneOf: [{ $ref: "#/components/schemas/Cat" }, { $ref: "#/components/schemas/Dog" }] },
    ],
    ["on the base alone", { $ref: "#/components/schemas/Pet" }],
  ])("a discriminator %s ties each tag to its branch", (_where, schema) => {
    const Pet = object(
      { kind: { type: "string" } },
      { discriminator: { propertyName: "kind", mapping: { cat: "Cat", dog: "Dog" } } },
    );
    const extended = (name) => ({
      allOf: [{ $ref: "#/components/schemas/Pet" }, object({ [name]: { type: "boolean" } })],
    });
    const values = sample({
      ...schema,
      components: { schemas: { Pet, Cat: extended("purrs"), Dog: extended("barks") } },
    });
    const seen = values.map(({ kind, ...rest }) => `${kind} ${Object.keys(rest).join()}`);
    expect(new Set(seen)).toEqual(new Set(["cat purrs", "dog barks"]));
  });
});

test("a dynamic reference resolves in the outermost scope", () => {
  const list = {
    $id: "list",
    type: "array",
    minItems: 1,
    items: { $dynamicRef: "#item" },
    $defs: { any: { $dynamicAnchor: "item" } },
  };
  const schema = {
    $id: "https://example.com/flags",
    $ref: "list",
    $defs: { list, flag: { $dynamicAnchor: "item", type: "boolean" } },
  };
  expect(new Set(sample(schema).flat())).toEqual(new Set([true, false]));
});

test.each([
  [object({ age: { type: "integer", minimum: 5, maximum: 4 } }), /at age, no number is within/],
  [object({ parent: { $ref: "#" } }), /contain itself/],
  [{ type: "string", pattern: "^a{3}$", minLength: 4 }, /no string of a permitted length/],
  [
    { type: "array", items: { type: "boolean" }, minItems: 3, uniqueItems: true },
    /too few distinct/,
  ],
  [{ $ref: "https://example.com/remote.json" }, /leads nowhere/],
  [{ oneOf: [{ type: "string" }, { type: "string" }] }, /ruled out|no value/],
])("what cannot be generated is reported: %j", (schema, reason) => {
  expect(() => sample(schema)).toThrow(GenerationError);
  expect(() => sample(schema)).toThrow(reason);
});

test("a schema that allows everything has no invalid values", () => {
  expect(() => fc.sample(invalidArbitraryFor({}))).toThrow(/allow everything/);
});

test.each([
  ["a decimal step", { type: "number", minimum: 0, maximum: 100, multipleOf: 0.01 }],
  [
    "a property that every object inherits",
    { type: "object", properties: { valueOf: { type: "integer" } } },
  ],
])("where Ajv departs from the specification, values suit both: %s", (_name, schema) => {
  const [values, accepts] = [sample(schema), judge(schema)];
  expect(values.filter((value) => !accepts(value))).toEqual([]);
  expect(new Set(values.map((value) => JSON.stringify(value))).size).toBeGreaterThan(20);
  const seen = [];
  fc.check(
    fc.property(arbitraryFor(schema), (value) => !seen.push(value)),
    { seed: 1 },
  );
  expect(seen.filter((value) => !accepts(value))).toEqual([]);
});

test.each([
  "^([a-z0-9-]+\\.)+[a-z]{2,}$",
  "^[a-z]{3,12}\\.(com|org)$",
  "^[a-z.]{12,20}$",
  "^wss://[a-z]+\\.[a-z]+\\.[a-z]{2,3}/$",
])("the hosts made for the pattern %s are reserved ones", (pattern) => {
  const texts = fc.sample(arbitraryFor({ type: "string", pattern }), { seed: 1, numRuns: 300 });
  const hosts = texts.flatMap(
    (text) => /^(?:wss:..)?((?:[a-z\d-]+\.)+[a-z]{2,})\/?$/.exec(text)?.[1] ?? [],
  );
  expect(hosts.length).toBeGreaterThan(0);
  expect(
    hosts.filter((host) => !/(^|\.)(example\.(com|org|net)|test|example|invalid)$/.test(host)),
  ).toEqual([]);
});
