import { describe, expect, test } from "vitest";
import { body, checksOf, fuzzWith, json, parameter, status } from "./apps/one-operation.ts";

const VALUES = { text: "blue", list: ["blue", "black"], object: { R: 100, G: 200 } };

describe("parameter styles, as in the OpenAPI specification's table", () => {
  test.each([
    ["path", "simple", false, "/blue", "/blue,black", "/R,100,G,200"],
    ["path", "simple", true, "/blue", "/blue,black", "/R=100,G=200"],
    ["path", "label", false, "/.blue", "/.blue,black", "/.R,100,G,200"],
    ["path", "label", true, "/.blue", "/.blue.black", "/.R=100.G=200"],
    ["path", "matrix", false, "/;c=blue", "/;c=blue,black", "/;c=R,100,G,200"],
    ["path", "matrix", true, "/;c=blue", "/;c=blue;c=black", "/;R=100;G=200"],
    ["query", "form", false, "/?c=blue", "/?c=blue,black", "/?c=R,100,G,200"],
    ["query", "form", true, "/?c=blue", "/?c=blue&c=black", "/?R=100&G=200"],
    ["query", "spaceDelimited", false, "/?c=blue", "/?c=blue%20black", "/?c=R%20100%20G%20200"],
    ["query", "pipeDelimited", false, "/?c=blue", "/?c=blue%7Cblack", "/?c=R%7C100%7CG%7C200"],
    [
      "query",
      "deepObject",
      true,
      "/?c=blue",
      "/?c%5B0%5D=blue&c%5B1%5D=black",
      "/?c%5BR%5D=100&c%5BG%5D=200",
    ],
    ["header", "simple", false, "blue", "blue,black", "R,100,G,200"],
    ["header", "simple", true, "blue", "blue,black", "R=100,G=200"],
    ["cookie", "form", false, "c=blue", "c=blue,black", "c=R,100,G,200"],
  ])("%s, %s, explode %s", async (location, style, explode, ...expected) => {
    const examples = Object.fromEntries(
      Object.entries(VALUES).map(([name, value]) => [name, { value }]),
    );
    const operation = { parameters: [parameter("c", location, {}, { style, explode, examples })] };
    const { seen } = await fuzzWith(
      { [`GET /${location === "path" ? "{c}" : ""}`]: operation },
      undefined,
      { phases: ["examples"] },
    );
    expect(
      seen.slice(0, 3).map(({ url, headers }) => headers.get("c") ?? headers.get("cookie") ?? url),
    ).toEqual(expected);
  });

  test("a parameter with JSON content goes as JSON", async () => {
    const filter = { name: "f", in: "query", required: true, ...json({ const: { a: [1] } }) };
    const { seen } = await fuzzWith({ "GET /": { parameters: [filter] } }, undefined, {
      phases: ["examples"],
    });
    expect(seen[0].query.get("f")).toBe('{"a":[1]}');
  });
});

test.each(["application/x-www-form-urlencoded", "multipart/form-data"])(
  "%s bodies can be read back",
  async (type) => {
    const example = { name: 'a&b "c"\r\né', tags: ["x", "y"], file: "bytes" };
    const schema = {
      type: "object",
      properties: {
        name: { type: "string" },
        tags: { type: "array" },
        file: { type: "string", format: "binary" },
      },
    };
    const { seen } = await fuzzWith(
      { "POST /": { requestBody: { content: { [type]: { schema, example } } } } },
      undefined,
      { phases: ["examples"] },
    );
    const form = await new Response(seen[0].text, { headers: seen[0].headers }).formData();
    expect([form.get("name"), form.getAll("tags")]).toEqual([example.name, example.tags]);
    expect(form.get("file") instanceof File).toBe(type.startsWith("multipart"));
  },
);

test.each(["application/x-www-form-urlencoded", "multipart/form-data"])(
  "the fields of %s follow their encoding",
  async (type) => {
    const example = { joined: ["a", "b"], deep: { x: 1 }, json: { y: [2] } };
    const encoding = {
      joined: { explode: false },
      deep: { style: "deepObject", explode: true },
      json: { contentType: "application/json" },
    };
    const content = { [type]: { schema: { type: "object" }, example, encoding } };
    const { seen } = await fuzzWith({ "POST /": { requestBody: { content } } }, undefined, {
      phases: ["examples"],
    });
    const form = await new Response(seen[0].text, { headers: seen[0].headers }).formData();
    expect(Object.fromEntries(form)).toEqual({ joined: "a,b", "deep[x]": "1", json: '{"y":[2]}' });
  },
);

describe.each(["__proto__", "constructor"])("%s is a name like any other", (name) => {
  const holding = (value) => Object.fromEntries([[name, value]]);
  const Closed = { type: "object", required: [name], additionalProperties: false };

  test("for a property, a parameter, a schema, a format and a style", async () => {
    const inherited = Object.getOwnPropertyDescriptors(Object.prototype);
    const one = { type: "integer", format: name, minimum: 1, maximum: 1 };
    const places = ["path", "query", "cookie"];
    const operation = {
      parameters: places.map((place) => parameter(name, place, one, { style: name })),
      ...body({ $ref: `#/components/schemas/${name}` }),
    };
    const schemas = holding({ ...Closed, properties: holding({ const: holding({ a: 1 }) }) });
    const { seen, warnings } = await fuzzWith({ [`POST /{${name}}`]: operation }, undefined, {
      document: { components: { schemas } },
      runs: 2,
      checks: [],
    });
    expect([seen[0].url, seen[0].headers.get("cookie"), seen[0].text, warnings]).toEqual([
      `/1?${name}=1`,
      `${name}=1`,
      `{"${name}":{"${name}":{"a":1}}}`,
      [],
    ]);
    expect(Object.getOwnPropertyDescriptors(Object.prototype)).toEqual(inherited);
  });

  test.each([
    [1, []],
    ["one", ["response-schema"]],
  ])("in a response, where it holds %j", async (value, expected) => {
    const schema = { ...Closed, properties: holding({ type: "integer" }) };
    const headers = holding({ schema: { type: "integer" } });
    const responses = { 200: { description: "", headers, ...json(schema) } };
    const report = await fuzzWith({ "GET /": { responses } }, () => Response.json(holding(value)));
    expect([checksOf(report), report.warnings]).toEqual([expected, []]);
  });
});

test("a path value is never empty or a dot segment, and a slash is encoded", async () => {
  const { seen } = await fuzzWith(
    { "GET /bins/{id}": { parameters: [parameter("id", "path", { type: "string" })] } },
    undefined,
    { runs: 300 },
  );
  expect(seen.filter(({ path }) => !/^\/bins\/[^/]+$/.test(path))).toEqual([]);
  expect(seen.map(({ path }) => path)).toContain("/bins/a%2Fb");
});

test("a path value never turns a request into one for another operation", async () => {
  const operations = {
    "DELETE /users/{name}": { parameters: [parameter("name", "path", { enum: ["me", "ann"] })] },
    "DELETE /users/me": {},
  };
  const { seen } = await fuzzWith(operations, undefined, { exclude: ["DELETE /users/me"] });
  expect(seen.map(({ path }) => path)).toContain("/users/ann");
  expect(seen.map(({ path }) => path)).not.toContain("/users/me");
});

describe("validity is judged on the wire form", () => {
  test.each(["query", "header", "cookie"])("any text is a string in a %s", async (location) => {
    const report = await fuzzWith({
      "GET /": { parameters: [parameter("q", location, { type: "string" }, { required: false })] },
    });
    expect(
      report.seen.some(({ url, headers }) =>
        /(q=|^)7$/.test(headers.get("q") ?? headers.get("cookie") ?? url),
      ),
    ).toBe(true);
    expect(report.failures).toEqual([]);
  });

  test("a word for an integer is invalid", async () => {
    const report = await fuzzWith({
      "GET /": { parameters: [parameter("n", "query", { type: "integer" }, { required: false })] },
    });
    expect(report.failures).toMatchObject([
      { check: "invalid-accepted", request: { url: expect.stringMatching(/^\/\?n=a$/) } },
    ]);
  });

  test("a server that converts types in JSON is reported only under strict", async () => {
    const operations = {
      "POST /": body({ type: "object", required: ["n"], properties: { n: { type: "integer" } } }),
    };
    const coercing = ({ text }) =>
      /^\{"n":"?-?\d+"?[,}]|^\{"unlisted/.test(text) ? undefined : status(400);
    const options = { checks: ["invalid-accepted"] };
    expect(checksOf(await fuzzWith(operations, coercing, options))).toEqual([]);
    expect(checksOf(await fuzzWith(operations, coercing, { ...options, strict: true }))).toEqual([
      "invalid-accepted",
    ]);
  });
});

test("OpenAPI 3.0: a read-only field is in no valid request, and null passes where nullable", async () => {
  const Note = {
    type: "object",
    required: ["id", "text"],
    properties: {
      id: { type: "integer", readOnly: true },
      text: { type: "string", nullable: true },
    },
  };
  const valid = [];
  const note = {
    name: "note",
    run({ expected, input }) {
      if (expected === "valid") valid.push(input.body);
    },
  };
  const report = await fuzzWith(
    { "POST /": { ...body(Note), responses: { 200: { description: "", ...json(Note) } } } },
    () => Response.json({ id: 1, text: null }),
    { document: { openapi: "3.0.3" }, checks: ["response-schema"], customChecks: [note] },
  );
  expect(valid).toContainEqual({ text: null });
  expect(valid.filter((sent) => "id" in sent)).toEqual([]);
  expect(report.failures).toEqual([]);
});

test("the boundary pass covers limits, members, branches, missing fields and pairs", async () => {
  const flags = Object.fromEntries(["a", "b", "c"].map((name) => [name, { const: true }]));
  const schema = {
    type: "object",
    required: ["n"],
    properties: {
      n: { type: "integer", minimum: 100, maximum: 9000 },
      size: { enum: ["s", "m", "l"] },
      either: { oneOf: [{ const: "x" }, { type: "array", maxItems: 0 }] },
      ...flags,
    },
  };
  const { seen } = await fuzzWith({ "POST /": body(schema) }, undefined, {
    phases: ["boundaries"],
    runs: 0,
    checks: [],
  });
  const bodies = seen.flatMap(({ text }) => (/^\{.*\}$/.test(text) ? [JSON.parse(text)] : []));
  expect(bodies.map(({ n }) => n)).toEqual(
    expect.arrayContaining([99, 100, 9000, 9001, undefined, "text"]),
  );
  expect(bodies.map(({ size }) => size)).toEqual(expect.arrayContaining(["s", "m", "l"]));
  expect(bodies.map(({ either }) => either)).toEqual(expect.arrayContaining(["x", []]));
  const present = new Set(
    bodies.map((each) =>
      Object.keys(flags)
        .filter((name) => each[name] === true)
        .join(""),
    ),
  );
  expect(present).toEqual(new Set(["", "a", "b", "c", "ab", "ac", "bc", "abc"]));
});
