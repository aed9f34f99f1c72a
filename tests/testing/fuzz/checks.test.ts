import { App, get, post } from "alidade";
import { fuzzApi } from "alidade/fuzz";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { body, checksOf, fuzzWith, json, parameter, status } from "./apps/one-operation.ts";
import { object, Refusal, text, tinyServer, whole } from "./apps/tiny-server.ts";

const secured = {
  operations: { "GET /": { security: [{ bearer: [] }] } },
  document: { components: { securitySchemes: { bearer: { type: "http", scheme: "bearer" } } } },
  headers: { authorization: "Bearer header.payload.signature" },
};

describe("credentials", () => {
  const { operations, ...options } = secured;

  test("a signature that is not verified is found", async () => {
    const respond = ({ headers }) =>
      headers.get("authorization")?.startsWith("Bearer header.") ? undefined : status(401);
    const { failures } = await fuzzWith(operations, respond, options);
    expect(failures).toMatchObject([
      { check: "credentials-ignored", message: expect.stringContaining("one character") },
    ]);
    expect(JSON.stringify(failures)).not.toContain("payload");
  });

  test("an empty token that is let in is found", async () => {
    const respond = ({ headers }) =>
      options.headers.authorization.startsWith(headers.get("authorization") ?? "?")
        ? undefined
        : status(401);
    const { failures } = await fuzzWith(operations, respond, options);
    expect(failures).toMatchObject([{ message: expect.stringContaining("empty credentials") }]);
  });

  test("a session cookie from an earlier answer does not pass for missing credentials", async () => {
    const respond = ({ headers }) =>
      headers.get("authorization") === options.headers.authorization || headers.has("cookie")
        ? status(200, { "set-cookie": "sid=1" })
        : status(401);
    expect(checksOf(await fuzzWith(operations, respond, options))).toEqual([]);
  });

  test("optional security may be ignored", async () => {
    expect(
      checksOf(await fuzzWith({ "GET /": { security: [{ bearer: [] }, {}] } }, undefined, options)),
    ).toEqual([]);
  });
});

test.each([
  [404, {}, []],
  [405, { allow: "GET, HEAD" }, []],
  [405, { allow: "POST" }, ["unsupported-method"]],
  [200, {}, ["unsupported-method"]],
])("an undocumented method answered %i with %j gives %j", async (code, headers, expected) => {
  const respond = ({ method }) => (method === "GET" ? undefined : status(code, headers));
  expect(
    checksOf(await fuzzWith({ "GET /": {} }, respond, { checks: ["unsupported-method"] })),
  ).toEqual(expected);
});

test.each([
  [409, {}, false, []],
  [409, {}, true, ["undocumented-status"]],
  [418, {}, false, ["undocumented-status"]],
  [503, { "retry-after": "1" }, false, []],
  [503, {}, false, ["server-error"]],
])("an undocumented %i with %j, strict %s, gives %j", async (code, headers, strict, expected) => {
  expect(
    checksOf(await fuzzWith({ "GET /": {} }, () => status(code, headers), { strict })),
  ).toEqual(expected);
});

test.each([
  ["19.99", []],
  ["19.991", ["response-schema"]],
  ["{oops", ["response-schema"]],
  ["", ["response-schema"]],
])("the body %j for a price in cents gives %j", async (sent, expected) => {
  const operations = {
    "GET /": {
      responses: { 200: { description: "", ...json({ type: "number", multipleOf: 0.01 }) } },
    },
  };
  const respond = () =>
    new Response(sent, { headers: { "content-type": "application/json; charset=utf-8" } });
  expect(checksOf(await fuzzWith(operations, respond))).toEqual(expected);
});

test("a forbidden property may be dropped, but not kept", async () => {
  const operations = { "POST /": body({ type: "object", additionalProperties: false }) };
  const replying =
    (reply) =>
    ({ text: sent }) =>
      /^\{.*\}$/.test(sent) ? Response.json(reply(JSON.parse(sent))) : status(400);
  expect(
    checksOf(
      await fuzzWith(
        operations,
        replying(() => ({})),
      ),
    ),
  ).toEqual([]);
  expect(
    checksOf(
      await fuzzWith(
        operations,
        replying((sent) => sent),
      ),
    ),
  ).toEqual(["invalid-accepted"]);
});

test.each([
  ["path", "/{q}", "/%E0%A4%A"],
  ["query", "/", "/?q=%E0%A4%A"],
])(
  "a crash on a broken percent escape in the %s is found under strict",
  async (location, path, url) => {
    const operations = { [`GET ${path}`]: { parameters: [parameter("q", location, {})] } };
    const respond = (seen) => void decodeURIComponent(seen.url);
    const { failures } = await fuzzWith(operations, respond, {
      runs: 0,
      strict: true,
      checks: ["server-error"],
    });
    expect(failures).toMatchObject([{ request: { url } }]);
  },
);

describe("a creation that is sent twice", () => {
  const account = object({ name: text(8, 9), password: text(8, 9, { writeOnly: true }) });

  function fuzzSignUp(onClash, options) {
    const stored = new Map();
    function respond(seen) {
      if (!seen.text.endsWith("}")) return status(400);
      const sent = JSON.parse(seen.text);
      if (stored.has(sent.name)) return onClash(stored.get(sent.name));
      return void stored.set(sent.name, sent);
    }
    const checks = ["server-error", "write-only-leaked"];
    return fuzzWith({ "POST /": body(account) }, respond, { runs: 0, checks, ...options });
  }

  test.each([
    ["server-error", () => status(500)],
    ["write-only-leaked", (existing) => Response.json({ existing }, { status: 409 })],
  ])("shows a %s that replays on a fresh server", async (check, onClash) => {
    const { failures } = await fuzzSignUp(onClash);
    expect(failures).toMatchObject([{ check, message: expect.stringContaining("sent twice") }]);
    expect(checksOf(await fuzzSignUp(onClash, { replay: failures[0].token }))).toEqual([check]);
  });

  test("may be refused", async () => {
    const refuse = ({ name }) => Response.json({ taken: name }, { status: 409 });
    expect(checksOf(await fuzzSignUp(refuse))).toEqual([]);
  });
});

test("a server with no notion of a missing resource is not accused of use after delete", async () => {
  const item = { parameters: [parameter("id", "path", { type: "string" })] };
  const report = await fuzzWith(
    { "POST /a": {}, "GET /a/{id}": item, "DELETE /a/{id}": item },
    () => Response.json({ id: "x" }),
    { runs: 2 },
  );
  expect(report.failures).toEqual([]);
});

describe("valid input may be refused by a rule that no document can state", () => {
  const RULES = {
    "an order between two numbers": [
      { low: whole(0, 100), high: whole(0, 100) },
      ({ low, high }) => low < high,
    ],
    "a sum": [{ a: whole(1, 100), b: whole(1, 100) }, ({ a, b }) => a + b <= 100],
    "what is in stock": [{ count: whole(1, 100) }, ({ count }) => count <= 20],
    "a repeated password": [{ a: text(8, 20), b: text(8, 20) }, ({ a, b }) => a === b],
    "a check digit": [
      { code: text(4, 9, { pattern: "^\\d+$" }) },
      ({ code }) => Number(code) % 3 === 0,
    ],
    "terms that must be accepted": [{ terms: { type: "boolean" } }, ({ terms }) => terms],
    "a member that needs company": [
      { kind: { enum: ["a", "b"] }, big: { type: "boolean" } },
      ({ kind, big }) => kind === "a" || big,
    ],
    "both or neither": [
      { x: whole(0, 9), y: whole(0, 9) },
      (sent) => "x" in sent === "y" in sent,
      [],
    ],
    "a field needed by another's value": [
      { kind: { enum: ["firm", "person"] }, vat: text(1, 9) },
      ({ kind, vat }) => kind === "person" || vat,
      ["kind"],
    ],
  };

  test.each(Object.entries(RULES))("%s", async (_name, [properties, holds, required]) => {
    const handle = (input) => {
      if (!holds(input.body)) throw new Refusal(400, "against the rules");
    };
    const server = tinyServer({ "POST /": { body: object(properties, required), handle } });
    for (const seed of [1, 2, 3]) {
      const report = await fuzzApi(server, { schema: server.document, seed, runs: 0 });
      expect(report.failures).toEqual([]);
    }
  });

  test("but a limit that is simply another than the document's is found", async () => {
    const route = {
      body: object({ count: whole(1, 100) }),
      enforces: { body: object({ count: whole(1, 20) }) },
      handle() {},
    };
    const server = tinyServer({ "POST /": route });
    const { failures } = await fuzzApi(server, { schema: server.document, seed: 1, runs: 0 });
    expect(failures).toMatchObject([
      { check: "valid-rejected", request: { body: '{"count":100}' } },
    ]);
  });

  test("an App's refinements and mending are known from its document, even under strict", async () => {
    const data = z.object({
      name: z
        .string()
        .max(9)
        .refine((name) => name.length < 9),
      size: z.int().catch(0),
    });
    const routes = [
      post("/", { data }, () => "ok"),
      get("/", { query: { n: z.int().min(1).default(1) } }, () => "ok"),
    ];
    const report = await fuzzApi(new App({ routes }), {
      seed: 1,
      runs: 20,
      strict: true,
      checks: ["valid-rejected", "invalid-accepted"],
    });
    expect(report.failures).toEqual([]);
  });
});
