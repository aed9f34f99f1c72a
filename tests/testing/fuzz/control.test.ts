import { setTimeout } from "node:timers/promises";
import { inflateRawSync } from "node:zlib";
import { App, get, sse, stream } from "alidade";
import { fuzzApi } from "alidade/fuzz";
import { AsyncTestClient } from "alidade/testing";
import { describe, expect, test } from "vitest";
import { body, checksOf, fuzzWith, json, parameter, status } from "./apps/one-operation.ts";

const search = { parameters: [parameter("q", "query", { type: "string" })] };
const SHOP = {
  "GET /books": { operationId: "listBooks", tags: ["books"] },
  "POST /books": { operationId: "addBook", tags: ["books", "staff"] },
  "DELETE /books/{id}": { tags: ["staff"] },
  "GET /bookshelves": {},
};

test("the same seed gives the same requests, and another seed others", async () => {
  const operations = {
    "GET /": search,
    "POST /": body({ type: "object", additionalProperties: { type: "number" } }),
  };
  const sent = async (seed) =>
    (await fuzzWith(operations, undefined, { seed })).all.map(({ url, text }) => url + text);
  expect(await sent(7)).toEqual(await sent(7));
  expect(await sent(7)).not.toEqual(await sent(8));
});

test("runs is the number of random cases", async () => {
  expect(
    (await fuzzWith({ "GET /": search }, undefined, { phases: ["random"], runs: 37, checks: [] }))
      .requests,
  ).toBe(37);
});

describe("filters", () => {
  test.each([
    [{ include: ["GET"] }, ["GET /books", "GET /bookshelves"]],
    [{ include: ["/books"] }, ["GET /books", "POST /books", "DELETE /books/{id}"]],
    [{ include: ["POST /books", "id:list*"] }, ["GET /books", "POST /books"]],
    [{ include: ["tag:books"], exclude: ["tag:staff"] }, ["GET /books"]],
    [{ exclude: [/shelves/, { method: "delete" }] }, ["GET /books", "POST /books"]],
  ])("%j", async (filters, expected) => {
    const { operations } = await fuzzWith(SHOP, undefined, { ...filters, runs: 1 });
    expect(operations.map(({ method, path }) => `${method} ${path}`)).toEqual(expected);
  });

  test("what is left out gets no request, not to set a case up nor as an unsupported method", async () => {
    const { all } = await fuzzWith({ ...SHOP, "GET /books/{id}": {} }, undefined, {
      include: ["GET"],
    });
    expect(new Set(all.map(({ method }) => method))).toEqual(new Set(["GET"]));
  });

  test("focus still calls other operations for real ids", async () => {
    const respond = ({ method }) => (method === "POST" ? Response.json({ id: "real" }) : undefined);
    const { all, operations } = await fuzzWith(SHOP, respond, { focus: ["DELETE"], runs: 1 });
    expect(operations).toHaveLength(1);
    expect(all.map(({ url }) => url)).toContain("/books/real");
  });
});

test.each([
  [{ exclude: ["/book"] }, /matches no operation. Did you mean "\/books"/],
  [{ shard: "4/3" }, /shard must be/],
  [{ runs: -1 }, /runs must be/],
  [{ checks: ["server-eror"] }, /Did you mean "server-error"/],
  [{ phases: ["boundary"] }, /Choose from examples, boundaries/],
  [{ header: {} }, /Did you mean "headers"/],
  [{ headers: { "a b": "c" } }, /header/i],
  [{ replay: "rubbish" }, /not a replay token/],
  [{ replay: { format: 2 } }, /newer version/],
  [{ replay: { format: 1, check: "server-error", steps: [null] } }, /not a replay token/],
  [{ checks: "server-error" }, /as a list/],
  [{ customChecks: [() => {}] }, /list of \{ name, run \}/],
  [{ customChecks: [{ name: "server-error", run() {} }] }, /Two checks are named/],
  [{ beforeCase: () => JSON.parse("{") }, /beforeCase hook failed/],
])("%j is refused", async (options, message) => {
  await expect(fuzzWith(SHOP, undefined, options)).rejects.toThrow(message);
});

describe("real ids", () => {
  const item = { parameters: [parameter("code", "path", { type: "string" })] };
  const links = { next: { operationId: "read", parameters: { code: "$response.body#/deep/ref" } } };
  test.each([
    [
      "a link",
      { "POST /make": { responses: { 200: { description: "", links } } } },
      () => Response.json({ deep: { ref: "a/1" } }),
    ],
    [
      "Location",
      { "POST /items": {} },
      () => status(200, { location: "https://example.com/v1/items/a%2F1" }),
    ],
    ["an envelope", { "POST /items": {} }, () => Response.json({ data: { code: "a/1" } })],
    ["a list", { "GET /items": {} }, () => Response.json({ results: [{ code: "a/1" }] })],
  ])("come from %s", async (_name, producer, reply) => {
    const respond = ({ path }) =>
      path === "/items/a%2F1" ? undefined : path.startsWith("/items/") ? status(404) : reply();
    const { operations } = await fuzzWith(
      { "GET /items/{code}": { ...item, operationId: "read" }, ...producer },
      respond,
      { runs: 2 },
    );
    expect(operations[0].statuses[200]).toBeGreaterThan(0);
  });
});

describe("hooks", () => {
  test("auth is asked again when its token expires", async () => {
    let [token, uses] = [0, 0];
    const respond = ({ headers }) =>
      headers.get("authorization") === `t${token}` && ++uses % 10 !== 0 ? undefined : status(401);
    const auth = async () => ({ authorization: `t${++token}` });
    const { operations } = await fuzzWith({ "GET /": search }, respond, {
      auth,
      phases: ["random"],
      runs: 30,
      checks: [],
    });
    expect(operations[0].statuses[200]).toBe(30);
    expect(token).toBeGreaterThan(2);
  });

  test("beforeCase mends a case or drops it", async () => {
    const beforeCase = (input, { path }) => {
      input.query.q = "mended";
      return path !== "/dropped";
    };
    const { seen, operations } = await fuzzWith(
      { "GET /kept": search, "GET /dropped": search },
      undefined,
      { beforeCase },
    );
    expect(new Set(seen.map(({ url }) => url))).toEqual(new Set(["/kept?q=mended"]));
    expect(operations[1].skipped).toMatch(/dropped/);
  });

  test("beforeCase may add what the document does not list", async () => {
    const beforeCase = (input) => {
      Object.assign(input, { query: { t: "a b" }, header: { "x-t": 1 }, cookie: { c: "d" } });
    };
    const [{ url, headers }] = (await fuzzWith({ "GET /": {} }, undefined, { beforeCase })).seen;
    expect([url, headers.get("x-t"), headers.get("cookie")]).toEqual(["/?t=a%20b", "1", "c=d"]);
  });

  test("a credential that beforeCase adds is neither shown nor recorded", async () => {
    const beforeCase = (input) => {
      Object.assign(input, { query: { key: "s3cr3t-1" }, header: { "X-Signature": "s3cr3t-2" } });
    };
    const { failures } = await fuzzWith({ "GET /": {} }, () => status(500), { beforeCase });
    const recorded = inflateRawSync(Buffer.from(failures[0].token.slice(1), "base64url"));
    expect(failures[0].curl).toMatch(/key='"\$KEY" -H 'x-signature: '"\$X_SIGNATURE"/);
    expect(JSON.stringify(failures) + recorded.toString()).not.toContain("s3cr3t");
  });

  const customChecks = ["a", "b"].map((name) => ({ name, run: () => "Wrong" }));

  test.each([
    [{ checks: ["server-error"] }, ["server-error", "a", "b"]],
    [{ checks: ["b"] }, ["b"]],
    [{ excludeChecks: ["a", "unsupported-method"] }, ["server-error", "b"]],
  ])("checks of one's own are chosen by name: %j", async (options, expected) => {
    const report = await fuzzWith({ "GET /": {} }, () => status(500), { customChecks, ...options });
    expect(checksOf(report)).toEqual(expected);
  });

  test("a replay runs the finding's own check, and cannot pass without it", async () => {
    const { failures } = await fuzzWith({ "GET /": {} }, undefined, { customChecks });
    const replay = failures[0].token;
    const again = await fuzzWith({ "GET /": {} }, () => status(418), { customChecks, replay });
    expect(checksOf(again)).toEqual(["a"]);
    await expect(fuzzWith({ "GET /": {} }, undefined, { replay })).rejects.toThrow(
      /no check named "a"/,
    );
  });

  test("a check of one's own is shrunk like any other", async () => {
    const check = {
      name: "short",
      run: ({ request }) => expect(request.url.length).toBeLessThan(10),
    };
    const report = await fuzzWith({ "GET /": search }, undefined, {
      checks: [],
      customChecks: [check],
    });
    expect(report.failures).toMatchObject([{ check: "short", request: { url: "/?q=aaaaaa" } }]);
  });
});

describe("limits", () => {
  test("concurrency is how many requests are in flight", async () => {
    let [open, most] = [0, 0];
    const respond = async () => {
      most = Math.max(most, ++open);
      await setTimeout(2);
      open--;
    };
    await fuzzWith(
      Object.fromEntries("abcde".split("").map((name) => [`GET /${name}`, search])),
      respond,
      { concurrency: 3, phases: ["random"], checks: [] },
    );
    expect(most).toBe(3);
  });

  test("a rate limit spaces requests out", async () => {
    const { requests, elapsedMs } = await fuzzWith({ "GET /": search }, undefined, {
      rateLimit: 100,
      phases: ["random"],
      checks: [],
    });
    expect(elapsedMs).toBeGreaterThanOrEqual((requests - 2) * 10);
  });

  test("a time budget is shared, and the report says what it cut short", async () => {
    const report = await fuzzWith({ "GET /a": search, "GET /b": search }, () => setTimeout(20), {
      maxTimeMs: 800,
      runs: 1000,
      checks: [],
    });
    expect(report.operations.map(({ warnings }) => warnings.join())).toEqual([
      expect.stringMatching(/time ran out/),
      expect.stringMatching(/time ran out/),
    ]);
  });

  test("an abort gives what was found so far, even while a request hangs", async () => {
    const controller = new AbortController();
    const progress = [];
    const respond = ({ path }) =>
      path === "/a" ? status(500) : (controller.abort(), new Promise(() => {}));
    const report = await fuzzWith({ "GET /a": {}, "GET /b": {}, "GET /c": {} }, respond, {
      signal: controller.signal,
      timeoutMs: 600_000,
      onProgress: (each) => progress.push(each),
    });
    expect(report).toMatchObject({ interrupted: true, failures: [{ path: "/a" }] });
    expect(report.operations[2].skipped).toMatch(/interrupted/);
    expect(progress).toContainEqual(expect.objectContaining({ done: 1, total: 3, failures: 1 }));
  });

  test("a handler that never answers is a finding, and costs only a few timeouts", async () => {
    const report = await fuzzWith({ "GET /": search }, () => new Promise(() => {}), {
      timeoutMs: 50,
    });
    expect([checksOf(report), report.requests]).toEqual([["response-time"], 2]);
  });

  test("a slow answer is a finding only if it is slow again", async () => {
    let calls = 0;
    const options = { maxResponseMs: 300, phases: ["examples"] };
    expect(
      checksOf(
        await fuzzWith(
          { "GET /": {} },
          () => (calls++ === 0 ? setTimeout(350) : undefined),
          options,
        ),
      ),
    ).toEqual([]);
    expect(checksOf(await fuzzWith({ "GET /": {} }, () => setTimeout(350), options))).toEqual([
      "response-time",
    ]);
  });

  test("endless streams are read only at their start, and then closed", async () => {
    let open = 0;
    async function* endless(piece) {
      open++;
      try {
        for (;;) yield piece;
      } finally {
        open--;
      }
    }
    const routes = [
      get("/events", () => sse(endless("tick"))),
      get("/bytes", () => stream(endless("x".repeat(100_000)))),
    ];
    const report = await fuzzApi(new App({ routes }), { seed: 1, phases: ["examples"] });
    expect(report).toMatchObject({
      ok: true,
      operations: [{ statuses: { 200: 1 } }, { statuses: { 200: 1 } }],
    });
    expect(open).toBe(0);
  });
});

describe("a hollow pass is visible", () => {
  test.each([401, 404, 429])("when only %i was seen", async (code) => {
    const report = await fuzzWith(
      { "GET /": { ...search, responses: { 200: { description: "", ...json({}) } } } },
      () => status(code),
    );
    expect(report).toMatchObject({
      ok: true,
      warnings: [expect.stringContaining(`GET /: only ${code} was ever seen`)],
    });
  });
});

test("a client that is already open lends its headers, and stays open", async () => {
  const broken = get("/broken", ({ request }) => {
    throw new Error(`No ink for ${request.headers.get("x-desk")}`);
  });
  const app = new App({ routes: [broken, get("/health", () => "ok")] });
  await using client = await AsyncTestClient.open(app, { headers: { "x-desk": "north" } });
  const { failures } = await fuzzApi(client, { seed: 1, runs: 2 });
  expect(failures).toMatchObject([
    { check: "server-error", path: "/broken", stack: expect.stringContaining("No ink for north") },
  ]);
  expect((await client.get("/health")).text()).toBe("ok");
});
