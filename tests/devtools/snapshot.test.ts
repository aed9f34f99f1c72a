import { readFileSync } from "node:fs";
import {
  App,
  defineMiddleware,
  dependency,
  get,
  MemoryStore,
  mount,
  post,
  provide,
  Router,
} from "alidade";
import { snapshot } from "alidade/devtools";
import { cors, sessions, StoreSessionBackend } from "alidade/middleware";
import { AsyncTestClient } from "alidade/testing";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { library } from "./library.ts";

const APP = { kind: "app", name: "app" };
const LOANS = { kind: "controller", name: "Loans" };

async function lend(reveal = false) {
  return (await snapshot(library(), { reveal })).routes.find(({ method }) => method === "POST")!;
}

describe("a route", () => {
  test("names the line that declares it", async () => {
    const { file, line } = (await lend()).source!;
    expect(readFileSync(file, "utf8").split("\n")[line - 1]).toContain("lend = post(");
  });

  test("gives each setting its layer and all that it overrode", async () => {
    expect((await lend()).settings).toContainEqual({
      option: "opt",
      key: "limit",
      value: "1",
      layer: { kind: "handler", name: "Loans.lend" },
      overrides: [
        { value: "5", layer: LOANS },
        { value: "10", layer: APP },
      ],
    });
  });

  test("has its shapes as the DTO leaves them", async () => {
    const { body, responses } = await lend();
    expect(body?.fields).toMatchObject([
      { name: "id", hidden: "read-only" },
      { name: "due_on", wireName: "dueOn" },
      { name: "fine", hidden: "private" },
    ]);
    expect(responses.map(({ status }) => status)).toEqual(["201", "400"]);
    expect(responses[0]?.fields?.filter(({ hidden }) => hidden)).toMatchObject([{ name: "fine" }]);
  });

  test("says where each dependency comes from", async () => {
    expect((await lend()).dependencies).toMatchObject([
      {
        name: "ledger",
        layer: APP,
        dependencies: [{ name: "pool", layer: LOANS, overrides: [APP] }],
      },
      { name: "pool", repeated: true },
    ]);
  });
});

describe("the pipeline is the order of a real trace", () => {
  const outer = dependency<number>("outer");
  const inner = dependency<number>("inner");
  const through = (name: string, more = {}) =>
    defineMiddleware({ name, handle: (next) => next, ...more });
  function everything() {
    return new App({
      middleware: [through("first"), cors({ allowOrigins: ["https://a.test"] })],
      guards: [function appGuard() {}],
      beforeSend: [function stamp() {}],
      dependencies: [
        provide(inner, { query: { n: z.int().default(1) } }, ({ query }) => query.n),
        provide(outer, { inject: { inner } }, ({ inner }) => inner),
      ],
      routes: [
        new Router({
          path: "/r",
          middleware: [through("second"), through("skipped", { exclude: "/r" })],
          beforeRequest: function before() {},
          afterRequest: function after() {},
          afterResponse: function last() {},
          routes: [
            get(
              "/full",
              { guards: [function own() {}], cache: true, inject: { outer }, background() {} },
              () => "ok",
            ),
            post("/body", { data: z.object({}) }, () => "ok"),
          ],
        }),
        get("/bare", () => "ok"),
        mount("/other", () => new Response("ok")),
      ],
    });
  }
  const stepsOf = (steps: readonly { kind: string; name: string; layer: object }[]) =>
    steps.map(({ kind, name, layer }) => ({ kind, name, layer }));

  test.for(["GET /r/full", "POST /r/body", "GET /bare", "GET /other"])("%s", async (label) => {
    const [method = "", path = ""] = label.split(" ");
    const app = everything();
    await using client = await AsyncTestClient.open(app, { trace: true });
    const response = await client.request(method, path, method === "POST" ? { json: {} } : {});
    const route = (await snapshot(app)).routes.find((each) => each.path === path)!;
    expect(response.ok).toBe(true);
    expect(route.pipeline).toEqual(stepsOf(response.trace.steps));
  });
});

test("the namespace shows definitions, shadowing, users and type variables", async () => {
  const { namespace } = await snapshot(library());
  expect(namespace).toMatchObject([
    { name: "Note", type: "string", layer: APP, shadows: [], usedBy: [] },
    {
      name: "Note",
      type: "{ text: string }",
      layer: LOANS,
      shadows: [{ value: "string", layer: APP }],
    },
    {
      name: "Page",
      type: "{ items: T[] }",
      usedBy: [{ route: "GET /v1/loans", typeVariables: { T: "Loan" } }],
    },
    { name: "T", type: "{ id: number; due_on: string; fine: number }", layer: LOANS },
  ]);
});

test("what a plugin added is credited to it", async () => {
  const clock = dependency<number>("clock");
  const app = new App({
    plugins: [
      {
        name: "time",
        onAppInit(config) {
          config.routes.push(get("/now", { inject: { clock } }, ({ clock }) => clock));
          config.dependencies.push(provide(clock, () => 1));
          config.middleware.push((next) => next);
          config.signatureNamespace = { Instant: z.date() };
        },
      },
    ],
  });
  const { routes, namespace } = await snapshot(app);
  const [{ layers, dependencies, pipeline }] = routes as [(typeof routes)[number]];
  const middleware = pipeline.find(({ kind }) => kind === "middleware");
  const credited = [layers.at(-1), dependencies[0]?.layer, middleware?.layer, namespace[0]?.layer];
  expect(credited.map((layer) => layer?.plugin)).toEqual(["time", "time", "time", "time"]);
});

describe("secrets", () => {
  async function keeper() {
    const app = new App({
      middleware: [sessions({ backend: new StoreSessionBackend({ store: "visitors" }) })],
      opt: { signing: { secret: "S-opt" }, skipSession: false },
      responseCookies: { flavour: "S-cookie" },
      responseHeaders: { "x-api-key": "S-header" },
      state: { url: "redis://:S-url@cache", clients: new Map([["password", "S-map"]]) },
      routes: [
        post("/", { query: { token: z.string().default("S-default") } }, ({ request }) => {
          request.session.user = "S-session";
        }),
      ],
    });
    await app.fetch("http://app/", { method: "POST" });
    const store = app.stores.get("notes");
    await store.set("reset-token:1", "S-key");
    await store.set("json", '{"user":{"credentials":{"a":"S-json"}}}');
    await store.set("form", "user=ann&password=S-form");
    await store.set("headers", "accept: */*\nauthorization: Bearer S-line");
    await store.set("binary", '\0{"token":"S-binary"}');
    return app;
  }
  const secretsIn = (data: unknown) => new Set(JSON.stringify(data).match(/\bS-[a-z]+/g));

  test("are masked wherever they stand", async () => {
    const taken = await snapshot(await keeper());
    expect(secretsIn(taken)).toEqual(new Set());
    expect(taken.routes[0]?.settings).toContainEqual(
      expect.objectContaining({ key: "skipSession", value: "false" }),
    );
  });

  test("are all there when revealed", async () => {
    expect(secretsIn(await snapshot(await keeper(), { reveal: true })).size).toBe(12);
  });
});

test("looking creates, renews and evicts nothing", async () => {
  const store = new MemoryStore({ maxEntries: 2 });
  const app = new App({ stores: { recent: store }, routes: [get("/", { cache: true }, () => 1)] });
  await store.set("z-older", "1", { expiresIn: 100 });
  await store.set("a-newer", "2");
  await snapshot(app);
  expect(app.stores.entries().map(([name]) => name)).toEqual(["recent"]);
  await store.set("third", "3");
  expect((await store.keys()).keys.toSorted()).toEqual(["a-newer", "third"]);
});

test("state of any kind becomes JSON, and no getter is called", async () => {
  const app = new App();
  const loop: Record<string, unknown> = { big: 10n, pool: new MemoryStore(), run() {} };
  app.state.loop = Object.assign(loop, { self: loop });
  Object.defineProperty(app.state, "lazy", { enumerable: true, get: () => expect.unreachable() });
  expect((await snapshot(app)).state).toEqual({
    loop: { big: "10n", pool: "[MemoryStore]", run: "[function run]", self: "[circular]" },
    lazy: "[getter]",
  });
});

test("a route's operation is named as in the document, which has one path for each shape", async () => {
  const routes = [get("/i/{id:int}", () => 1), post("/i/{itemId:int}", () => 1)];
  const [first, second] = (await snapshot(new App({ routes }))).routes;
  expect([first?.operation, second?.operation]).toEqual(["GET /i/{id}", "POST /i/{id}"]);
});
