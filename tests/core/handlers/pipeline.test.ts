import {
  defineMiddleware,
  dependency,
  get,
  HttpResponse,
  NotAuthorizedException,
  param,
  post,
  provide,
  reply,
} from "alidade";
import { createAsyncTestClient } from "alidade/testing";
import { describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { recordingLogger } from "../recording.ts";

const ok = () => "ok";
const stamping = (next) => async (connection) => {
  const response = await next(connection);
  response.headers.set("x-saw", response.status);
  return response;
};

test("a request runs its steps in the documented order", async () => {
  const order = [];
  const note = (name) => () => void order.push(name);
  const around = (name) => (next) => async (connection) => {
    order.push(name);
    const response = await next(connection);
    order.push(`/${name}`);
    return response;
  };
  const token = dependency("token");
  function* resource() {
    order.push("dependency");
    yield 1;
    order.push("clean-up");
  }
  const query = { q: z.string().refine(() => order.push("validation")) };
  const handler = get(
    "/",
    { query, inject: { token }, background: note("background") },
    note("handler"),
  );
  await using client = await createAsyncTestClient([handler], {
    middleware: [
      around("middleware"),
      defineMiddleware({ beforeRouting: true, handle: around("edge") }),
    ],
    guards: [note("guard")],
    dependencies: [provide(token, resource)],
    beforeRequest: note("beforeRequest"),
    afterRequest: note("afterRequest"),
    beforeSend: [note("beforeSend")],
    afterResponse: note("afterResponse"),
  });
  await client.get("/?q=1");
  expect(order.join(" ")).toBe(
    "edge middleware guard beforeRequest validation dependency handler afterRequest clean-up " +
      "/middleware /edge beforeSend background afterResponse",
  );
});

describe("guards", () => {
  test.each([
    [401, () => Promise.reject(new NotAuthorizedException())],
    [403, () => false],
    [403, async () => false],
  ])("a refusal (%i) comes before validation and the handler", async (status, guard) => {
    const fn = vi.fn();
    await using client = await createAsyncTestClient([
      post("/", { data: z.int(), guards: [guard] }, fn),
    ]);
    expect((await client.post("/", { json: "not a number" })).status).toBe(status);
    expect(fn).not.toHaveBeenCalled();
  });
});

describe("middleware", () => {
  test("sees the exception of a handler, or of middleware further in, as its reply", async () => {
    const refuse = () => () => Promise.reject(new NotAuthorizedException());
    const routes = [get("/handler", refuse()), get("/middleware", { middleware: [refuse] }, ok)];
    await using client = await createAsyncTestClient(routes, { middleware: [stamping] });
    expect((await client.get("/handler")).headers.get("x-saw")).toBe("401");
    expect((await client.get("/middleware")).headers.get("x-saw")).toBe("401");
  });

  test.each([
    reply({ slow: "down" }, { status: 429 }),
    Response.json({ slow: "down" }, { status: 429 }),
  ])("may answer by itself", async (answer) => {
    await using client = await createAsyncTestClient([get("/", ok)], {
      middleware: [stamping, () => () => answer],
    });
    const response = await client.get("/");
    expect([response.headers.get("x-saw"), response.json()]).toEqual(["429", { slow: "down" }]);
  });

  test("that forgets to return is told so", async () => {
    const forgetful = (next) => async (connection) => {
      await next(connection);
    };
    await using client = await createAsyncTestClient([get("/", ok)], { middleware: [forgetful] });
    await expect(client.get("/")).rejects.toThrow(/"forgetful" returned nothing/);
  });

  test("gets its parameters validated, and passes notes on in the connection's state", async () => {
    const caller = defineMiddleware({
      headers: { version: param(z.int(), { name: "x-version" }) },
      handle:
        (next) =>
        (connection, { headers }) => {
          connection.state.version = headers.version;
          return next(connection);
        },
    });
    await using client = await createAsyncTestClient([get("/", ({ request }) => request.state)], {
      middleware: [caller],
    });
    expect((await client.get("/", { headers: { "x-version": "2" } })).json()).toEqual({
      version: 2,
    });
    expect((await client.get("/")).json().extra).toMatchObject([
      { key: "x-version", source: "header" },
    ]);
  });

  test.each([
    [{ exclude: "/public" }, "/public", false],
    [{ exclude: "/public/" }, "//public/x", false],
    [{ exclude: "/public" }, "/%70ublic/x", false],
    [{ exclude: "/public" }, "/publicity", true],
    [{ exclude: "/public" }, "/public%2Fx", true],
    [{ exclude: "/public" }, "/x/public", true],
    [{ exclude: "/" }, "/x", false],
    [{ exclude: [/\.css$/g] }, "/a.css", false],
    [{ exclude: [/^\/$/] }, "/a.css", true],
    [{ excludeOptKey: "skip" }, "/opted", false],
    [{ excludeOptKey: "skip" }, "/x", true],
    [{ excludeMethods: ["GET"] }, "/x", false],
    [{ excludeMethods: ["POST"] }, "/x", true],
    [{ scopes: ["websocket"] }, "/x", false],
  ])("with %o, %s runs it: %s", async (rules, path, runs) => {
    const routes = [get("/{rest:path}", ok), get("/opted", { opt: { skip: true } }, ok)];
    const middleware = [defineMiddleware({ ...rules, handle: stamping })];
    await using client = await createAsyncTestClient(routes, { middleware });
    const twice = [await client.get(path), await client.get(path)];
    expect(twice.map(({ headers }) => headers.has("x-saw"))).toEqual([runs, runs]);
  });

  test("excluding GET does not exclude HEAD, and excluding HEAD works on a GET route", async () => {
    const skipping = (method) => ({
      middleware: [defineMiddleware({ excludeMethods: [method], handle: stamping })],
    });
    await using client = await createAsyncTestClient([
      get("/a", skipping("GET"), ok),
      get("/b", skipping("HEAD"), ok),
    ]);
    const stamped = async (method, path) =>
      (await client.request(method, path)).headers.has("x-saw");
    expect([
      await stamped("HEAD", "/a"),
      await stamped("HEAD", "/b"),
      await stamped("GET", "/b"),
    ]).toEqual([true, false, true]);
  });

  test("before routing, it sees a 404 too", async () => {
    const middleware = [defineMiddleware({ beforeRouting: true, handle: stamping })];
    await using client = await createAsyncTestClient([], { middleware });
    expect((await client.get("/nowhere")).headers.get("x-saw")).toBe("404");
  });
});

describe("hooks", () => {
  const returns = z.object({ nick: z.string() });

  test("beforeRequest's value stands in for the handler's, and its refusal is sent whole", async () => {
    const fn = vi.fn();
    const routes = [
      get("/value", { returns, beforeRequest: () => ({ nick: "a", pin: 1 }) }, fn),
      get(
        "/refusal",
        { returns, beforeRequest: () => reply({ why: "closed" }, { status: 423 }) },
        fn,
      ),
    ];
    await using client = await createAsyncTestClient(routes);
    expect((await client.get("/value")).json()).toEqual({ nick: "a" });
    expect((await client.get("/refusal")).json()).toEqual({ why: "closed" });
    expect(fn).not.toHaveBeenCalled();
  });

  test("afterRequest may replace the response, and the background tasks survive", async () => {
    const background = vi.fn();
    const afterRequest = ({ body }) => new HttpResponse(`${body}!`, { status: 202 });
    await using client = await createAsyncTestClient([get("/", { afterRequest, background }, ok)]);
    const response = await client.get("/");
    expect([response.status, response.text(), background.mock.calls.length]).toEqual([
      202,
      "ok!",
      1,
    ]);
  });

  test("beforeSend sees even a routing error, and its own failure is a 500", async () => {
    const beforeSend = [(response, { path }) => response.headers.set("x-path", path)];
    await using client = await createAsyncTestClient([], {
      beforeSend,
      raiseServerExceptions: false,
      logErrors: false,
    });
    expect((await client.get("/nowhere")).headers.get("x-path")).toBe("/nowhere");
    expect((await client.get("/a%0Ab")).status).toBe(500);
  });

  test("a failed background task is logged, and the rest still run", async () => {
    const { logger, errors } = recordingLogger();
    const [error, later, afterResponse] = [new Error("mail"), vi.fn(), vi.fn()];
    const handler = get("/", { background: later }, () =>
      reply("ok", { background: () => Promise.reject(error) }),
    );
    await using client = await createAsyncTestClient([handler], {
      logger,
      afterResponse,
      raiseServerExceptions: false,
    });
    expect((await client.get("/")).status).toBe(200);
    expect([errors, later.mock.calls.length, afterResponse.mock.calls.length]).toEqual([
      [error],
      1,
      1,
    ]);
  });

  test("a failed handler runs no background task", async () => {
    const background = vi.fn();
    const handler = get("/", { background }, () => Promise.reject(new NotAuthorizedException()));
    await using client = await createAsyncTestClient([handler]);
    await client.get("/");
    expect(background).not.toHaveBeenCalled();
  });
});
