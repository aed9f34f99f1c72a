import { setTimeout as sleep } from "node:timers/promises";
import {
  Controller,
  defineMiddleware,
  dependency,
  get,
  NotFoundException,
  PermissionDeniedException,
  provide,
  reply,
  Router,
} from "alidade";
import { cors } from "alidade/middleware";
import { createAsyncTestClient, formatTrace } from "alidade/testing";
import { expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";

const db = dependency("db");
const ok = () => "ok";
const named = (name, handle) => defineMiddleware({ name, handle });
const passing = named("passing", (next) => next);
const boom = () => Promise.reject(new Error("boom"));
const quiet = { trace: true, raiseServerExceptions: false, logErrors: false };
const label = (step) => step && `${step.kind} ${step.name}`;

async function traceOf(options, fn = ok, path = "/") {
  await using client = await createAsyncTestClient([get("/", { name: "it", ...options }, fn)], {
    ...quiet,
    middleware: [passing],
  });
  return (await client.get(path)).trace;
}

test("it lists every step in order, with its layer and depth", async () => {
  class Books extends Controller {
    guards = [function staffOnly() {}];
    list = get(
      "/",
      { inject: { db }, query: { page: z.int().default(1) }, background: function index() {} },
      ok,
    );
  }
  await using client = await createAsyncTestClient(
    [new Router({ path: "/v1", routes: [Books], dependencies: [provide(db, ok)] })],
    {
      trace: true,
      middleware: [passing],
      beforeRequest: function before() {},
      afterRequest: function after() {},
      beforeSend: [function stamp() {}],
      afterResponse: function last() {},
    },
  );
  const { trace } = await client.get("/v1");
  expect(
    trace.steps.map(
      (step) => `${step.depth} ${label(step)} (${step.layer.kind} ${step.layer.name})`,
    ),
  ).toEqual([
    "0 routing router (app app)",
    "0 middleware passing (app app)",
    "1 guard staffOnly (controller Books)",
    "1 beforeRequest before (app app)",
    "1 validation parameters and body (handler Books.list)",
    "1 dependency db (router /v1)",
    "1 handler Books.list (handler Books.list)",
    "1 encoding reply (handler Books.list)",
    "1 afterRequest after (app app)",
    "1 cleanUp dependencies (handler Books.list)",
    "0 beforeSend stamp (app app)",
    "0 background index (handler Books.list)",
    "0 afterResponse last (app app)",
  ]);
  expect(trace.stoppedBy).toBeUndefined();
});

const cyclic = {};
cyclic.self = cyclic;

const failingCommit = provide(db, function* () {
  yield;
  throw new Error("commit");
});

test.each([
  [
    "guard deny",
    {
      guards: [
        function deny() {
          throw new PermissionDeniedException();
        },
      ],
    },
    ok,
    { outcome: "threw", status: 403, error: "PermissionDeniedException: Forbidden" },
  ],
  [
    "middleware closed",
    { middleware: [named("closed", () => () => reply("", { status: 503 }))] },
    ok,
    { outcome: "answered", status: 503 },
  ],
  [
    "middleware stub",
    { middleware: [named("stub", () => async () => reply("fine"))] },
    ok,
    { outcome: "answered", status: 200 },
  ],
  [
    "middleware late",
    { middleware: [named("late", (next) => async (it) => (await next(it), boom()))] },
    ok,
    { outcome: "threw" },
  ],
  [
    "beforeRequest early",
    {
      beforeRequest: function early() {
        return "early";
      },
    },
    ok,
    { outcome: "answered" },
  ],
  ["validation parameters and body", { query: { page: z.int() } }, ok, { status: 400 }],
  [
    "dependency db",
    { inject: { db }, dependencies: [provide(db, boom)] },
    ok,
    { error: "Error: boom" },
  ],
  [
    "handler it",
    { exceptionHandlers: { 404: ok } },
    () => Promise.reject(new NotFoundException()),
    { status: 404 },
  ],
  ["encoding reply", {}, () => cyclic, { outcome: "threw" }],
  [
    "cleanUp dependencies",
    { inject: { db }, dependencies: [failingCommit] },
    ok,
    { error: "Error: commit" },
  ],
])("%s stops a request", async (expected, options, fn, details) => {
  const { stoppedBy } = await traceOf(options, fn);
  expect(label(stoppedBy)).toBe(expected);
  expect(stoppedBy).toMatchObject(details);
});

test("a background task that fails has stopped nothing", async () => {
  const { steps, stoppedBy } = await traceOf({ background: boom });
  expect([steps.at(-1).outcome, stoppedBy]).toEqual(["threw", undefined]);
});

test("a time limit stops the request, though it passed it on", async () => {
  let finish;
  const limit = named(
    "limit",
    (next) => (it) => Promise.race([next(it), sleep(1, reply("", { status: 504 }))]),
  );
  const { steps, stoppedBy } = await traceOf(
    { middleware: [limit] },
    () => new Promise((resolve) => (finish = resolve)),
  );
  finish();
  expect([label(stoppedBy), steps.at(-1).outcome]).toEqual(["middleware limit", "running"]);
});

test("a failure that a retry mends has stopped nothing", async () => {
  const retry = named("retry", (next) => async (it) => (await next(it), next(it)));
  const { steps, stoppedBy } = await traceOf(
    { middleware: [retry] },
    vi.fn(ok).mockImplementationOnce(boom),
  );
  expect(steps.filter(({ kind }) => kind === "handler").map(({ outcome }) => outcome)).toEqual([
    "threw",
    "passed",
  ]);
  expect(stoppedBy).toBeUndefined();
});

test("a cache hit stops the request, and a miss does not", async () => {
  await using client = await createAsyncTestClient([get("/", { cache: true }, ok)], quiet);
  expect((await client.get("/")).trace.stoppedBy).toBeUndefined();
  expect((await client.get("/")).trace.stoppedBy).toMatchObject({
    kind: "cache",
    outcome: "answered",
  });
});

test("middleware before routing is blamed for its own answers only", async () => {
  const origin = "https://shop.test";
  await using client = await createAsyncTestClient([get("/", ok)], {
    ...quiet,
    middleware: [cors({ allowOrigins: [origin] }), passing],
  });
  const stop = async (...request) => label((await client.request(...request)).trace.stoppedBy);
  expect(
    await stop("OPTIONS", "/", { headers: { origin, "access-control-request-method": "GET" } }),
  ).toBe("middleware cors");
  expect(await stop("OPTIONS", "/")).toBeUndefined();
  expect(await stop("GET", "/nowhere")).toBe("routing router");
  expect(await stop("PUT", "/")).toBe("routing router");
});

test("concurrent requests keep their own traces", async () => {
  const odd = async ({ query }) => (
    await sleep(Number(query.get("n")) % 3),
    query.get("n") % 2 === 1
  );
  await using client = await createAsyncTestClient([get("/", { guards: [odd] }, ok)], quiet);
  const responses = await Promise.all(
    Array.from({ length: 10 }, (_, n) => client.get("/", { query: { n } })),
  );
  expect(responses.map(({ trace }) => trace.steps.length)).toEqual([2, 4, 2, 4, 2, 4, 2, 4, 2, 4]);
});

test("times are real under fake timers, and a step lies within its middleware", async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const { steps } = await traceOf({}, () => new Promise((resolve) => process.nextTick(resolve)));
  const [outer, inner] = ["middleware", "handler"].map((kind) =>
    steps.find((step) => step.kind === kind),
  );
  expect(inner.durationMs).toBeGreaterThan(0);
  expect(inner.startMs).toBeGreaterThan(outer.startMs);
  expect(inner.startMs + inner.durationMs).toBeLessThan(outer.startMs + outer.durationMs);
});

test("a lazy query that a handler returns runs once", async () => {
  const then = vi.fn((resolve) => resolve("rows"));
  // oxlint-disable-next-line unicorn/no-thenable
  await traceOf({}, () => ({ then }));
  expect(then).toHaveBeenCalledOnce();
});

test("it is plain data, and reads as text", async () => {
  const trace = await traceOf({
    guards: [
      function deny() {
        return false;
      },
    ],
  });
  expect(structuredClone(trace)).toStrictEqual(trace);
  expect(
    formatTrace(JSON.parse(JSON.stringify(trace)))
      .replace(/[\d.]+ ms */g, "")
      .replace(/ +$/gm, "")
      .split("\n"),
  ).toEqual([
    "routing router      app",
    "middleware passing  app",
    "  guard deny        handler it  threw PermissionDeniedException: Forbidden ← stopped here",
  ]);
});

test("it is off unless asked for", async () => {
  await using client = await createAsyncTestClient([get("/", ok)]);
  const response = await client.get("/");
  expect(() => response.trace).toThrow("Open the client with { trace: true }");
});

test("the response that refuses an event stream has one", async () => {
  await using client = await createAsyncTestClient([], quiet);
  const { response } = await client.sse("/nowhere").catch((error) => error);
  expect(response.trace.stoppedBy).toMatchObject({ kind: "routing", status: 404 });
});
