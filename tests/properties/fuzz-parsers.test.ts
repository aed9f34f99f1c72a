import { execFileSync } from "node:child_process";
import { fuzzApi } from "alidade/fuzz";
import fc from "fast-check";
import { expect, test } from "vitest";
import { matchTemplate, fillTemplate } from "../../testing/fuzz/openapi/path-template.ts";
import { charsetOf, essenceOf } from "../../testing/fuzz/openapi/media-types.ts";
import { readRecording, toToken } from "../../testing/fuzz/report/recording.ts";
import { regressionTest } from "../../testing/fuzz/report/regression.ts";
import { formatFailure } from "../../testing/fuzz/report/text.ts";
import { selectOperations } from "../../testing/fuzz/run/filters.ts";
import { IN_MEMORY, References } from "../../testing/fuzz/schema/references.ts";
import { extract } from "../../testing/fuzz/state/extract.ts";
import { curlFor } from "../../testing/fuzz/wire/curl.ts";
import { percentEncode } from "../../testing/fuzz/wire/styles.ts";

const PIECES = [
  ...Array.from("a/~%#?&=+. '\"`$\\!*()[]-\n\r\t\0\u001b\u0085\u2028\u202eé😀"),
  "~1",
  "__proto__",
];
const text = fc.string({ unit: fc.constantFrom(...PIECES), minLength: 1, maxLength: 6 });
const holds = (...args) => fc.assert(fc.property(...args), { seed: 1, numRuns: 300 });
const pointerTo = (keys) =>
  keys.map((key) => `/${key.replaceAll("~", "~0").replaceAll("/", "~1")}`);
const nested = (keys, leaf) => keys.reduceRight((inner, key) => ({ [key]: inner }), leaf);
const keyPath = fc.array(text, { minLength: 1, maxLength: 3 });

test("a reference finds its target, whatever the names on the way", () => {
  holds(keyPath, (keys) => {
    const references = new References().add(IN_MEMORY, nested(keys, "found"));
    const reference = `#${encodeURI(pointerTo(keys).join("")).replaceAll("#", "%23")}`;
    expect(references.resolve(reference, {})).toBe("found");
  });
});

test("a link's expression finds its value, and any other text does not throw", () => {
  holds(keyPath, text, (keys, rubbish) => {
    const response = { status: 200, headers: {}, body: JSON.stringify(nested(keys, "found")) };
    const from = { request: { method: "GET", url: "/", headers: {} }, response, input: {} };
    const expression = `$response.body#${pointerTo(keys).join("")}`;
    expect(extract(from, { expression }, {})).toBe("found");
    expect(extract(from, { expression: `$response.header.${rubbish}` }, {})).toBeUndefined();
  });
});

test("a path gives back the values that its template was filled with", () => {
  const literal = text.map((each) => each.replace(/[#/]/g, "_"));
  holds(literal, text, text, (start, a, b) => {
    const template = `/${start}/{a}/{b}.json`;
    const values = { a: percentEncode(a), b: percentEncode(b) };
    const path = fillTemplate(template, (name) => values[name]);
    expect(matchTemplate(template, path)).toEqual(values);
    expect(decodeURIComponent(values.a)).toBe(a);
  });
});

test("a media type is read in any case, with any blanks and parameters", () => {
  const blank = fc.constantFrom("", " ", "\t");
  const cased = (word) => fc.mixedCase(fc.constant(word));
  holds(
    cased("text/csv"),
    blank,
    cased("charset"),
    fc.constantFrom("", '"'),
    (type, gap, name, quote) => {
      const written = `${type}${gap};a=b;${gap}${name}=${quote}latin1${quote}${gap};c=d`;
      expect([essenceOf(written), charsetOf(written)]).toEqual(["text/csv", "latin1"]);
    },
  );
});

test("a filter that spells an operation's id picks just that operation", () => {
  const plain = text.map((each) => each.replaceAll("*", "."));
  holds(fc.uniqueArray(plain, { minLength: 2, maxLength: 4 }), (ids) => {
    const operations = ids.map((id) => ({ method: "GET", path: "/", tags: [], id }));
    expect(selectOperations(operations, { include: [`id:${ids[0]}`] })).toEqual([operations[0]]);
  });
});

const recording = fc.tuple(text, keyPath, text).map(([operation, keys, leaf]) => ({
  format: 1,
  check: "server-error",
  steps: [{ operation, input: nested(keys, leaf), status: 500 }],
}));

test("a replay token gives back its recording, and is refused if it was cut short", () => {
  holds(recording, fc.nat(), (recorded, cut) => {
    const token = toToken(recorded);
    expect(readRecording(token)).toEqual(recorded);
    expect(() => readRecording(token.slice(0, cut % (token.length - 2)))).toThrow(/cut short/);
  });
});

test("a saved test runs no text of a finding as code, and replays the very recording", () => {
  holds(recording, text, (recorded, words) => {
    const failure = { check: words, method: "GET", path: words, message: words };
    const { name, source } = regressionTest(
      { ...failure, token: toToken(recorded) },
      { preamble: [], target: "0", options: [] },
    );
    const seen = [];
    // oxlint-disable-next-line typescript/no-implied-eval
    new Function("test", "fuzzApi", source.replace(/^import .*/gm, ""))(
      (title, run) => (seen.push(title), run()),
      (_target, { replay }) => new Promise(() => seen.push(JSON.stringify(replay))),
    );
    expect(seen).toEqual([`GET ${words} passes ${words}`, JSON.stringify(recorded)]);
    expect(name).toMatch(/^[a-z\d-]+\.test\.ts$/);
  });
});

test("a curl line, as the report prints it, gives a real shell the very body", () => {
  const bodies = fc.sample(text, { seed: 1, numRuns: 100 });
  const lines = bodies.map((body) => {
    const request = { method: "POST", url: "/", headers: {}, body };
    const curl = curlFor(request, "http://127.0.0.1");
    const failure = { check: "", path: "", message: body, request, steps: [], curl };
    const printed = formatFailure({ ...failure, response: { status: 500, body } });
    expect(printed).not.toMatch(/[^\P{C}\n]|\u2028/u);
    return /^ {2}Curl +(.*)/m.exec(printed)[1];
  });
  const standIn = 'curl() { for last; do :; done; [ "$last" = @- ] && cat || printf %s "$last"; }';
  const script = [standIn, ...lines.map((line) => `${line}; printf '|'`)].join("\n");
  expect(execFileSync("sh", ["-c", script], { encoding: "utf8" }).split("|")).toEqual([
    ...bodies,
    "",
  ]);
});

test("a document with any part replaced by any value is fuzzed, or refused in plain words", async () => {
  const schema = {
    type: "object",
    required: ["a"],
    properties: { a: { $ref: "#/components/schemas/A" } },
  };
  const content = {
    "multipart/form-data": {
      schema,
      encoding: { a: { style: "form" } },
      examples: { x: { value: {} } },
    },
  };
  const links = { self: { operationId: "op", parameters: { id: "$response.body#/a" } } };
  const post = {
    operationId: "op",
    tags: ["t"],
    security: [{ key: [] }],
    parameters: [
      { name: "id", in: "path", style: "label", schema: { type: "string", pattern: "a" } },
    ],
    requestBody: { required: true, content },
    responses: { 200: { headers: { h: { schema: {} } }, content, links } },
  };
  const written = JSON.stringify({
    openapi: "3.1.0",
    servers: [{ url: "/{v}", variables: { v: { default: "1" } } }],
    paths: { "/{id}": { post } },
    components: {
      schemas: {
        A: { oneOf: [{ enum: [1] }], discriminator: { propertyName: "k", mapping: { k: "A" } } },
      },
      securitySchemes: { key: { type: "apiKey", in: "header", name: "k" } },
    },
  });
  let parts = 0;
  JSON.parse(written, () => parts++);
  const target = { fetch: () => Response.json({ a: 1 }) };
  const property = fc.asyncProperty(
    fc.nat(parts - 1),
    fc.oneof(text, fc.jsonValue({ maxDepth: 1 })),
    async (index, other) => {
      let seen = 0;
      const document = JSON.parse(written, (_key, value) => (seen++ === index ? other : value));
      const outcome = await fuzzApi(target, {
        schema: Object(document),
        phases: ["examples"],
        seed: 1,
      }).catch((error) => {
        expect(error.name).toBe("FuzzError");
      });
      expect(JSON.stringify(outcome ?? "")).not.toContain("the fuzzer failed");
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 100 });
});
