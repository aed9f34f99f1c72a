import {
  App,
  ConflictException,
  defineMiddleware,
  dependency,
  dto,
  dtoData,
  get,
  mark,
  NotAuthorizedException,
  NotFoundException,
  post,
  provide,
  reply,
  route,
  Router,
  ValidationException,
  websocket,
} from "alidade";
import { cors, rateLimit } from "alidade/middleware";
import { fake, runHandler, runMiddleware, runProvider } from "alidade/testing";
import { describe, expect, test, vi } from "vitest";
import { z } from "zod";

const shelf = dependency("shelf");
const tx = dependency("tx");

function transaction(log) {
  return provide(tx, async function* () {
    log.push("begin");
    try {
      yield "tx";
      log.push("commit");
    } catch (error) {
      log.push(`rollback: ${error.message}`);
      throw error;
    }
  });
}

describe("runHandler", () => {
  const find = get(
    "/books/{id:int}",
    { query: { full: z.boolean().default(false) }, inject: { shelf } },
    ({ params, query, shelf }) => shelf.find(params.id, query.full),
  );
  const overrides = [fake(shelf, { find: (id, full) => ({ id, full, at: new Date(0) }) })];

  test("gives the handler's own value, from validated arguments and fakes", async () => {
    expect(await runHandler(find, { params: { id: 7 }, overrides })).toEqual({
      id: 7,
      full: false,
      at: new Date(0),
    });
    expect(
      await runHandler(find, { params: { id: 7 }, query: { full: "yes" }, overrides }),
    ).toMatchObject({ full: true });
  });

  test("rejects bad input as the server would, before any provider runs", async () => {
    const made = vi.fn();
    const run = runHandler(find, {
      params: { id: 7 },
      query: { full: "maybe" },
      overrides: [provide(shelf, made)],
    });
    await expect(run).rejects.toThrow(ValidationException);
    await expect(run).rejects.toMatchObject({ extra: [{ key: "full", source: "query" }] });
    expect(made).not.toHaveBeenCalled();
  });

  test("decodes the body through the DTO, and runs no guard, middleware or hook", async () => {
    const Book = z.object({ id: mark(z.int(), "read-only"), pageCount: z.int() });
    const never = vi.fn();
    const add = post(
      "/books",
      {
        data: dtoData(Book),
        dto: dto(Book, { renameStrategy: "kebab" }),
        guards: [never],
        middleware: [never],
        beforeRequest: never,
      },
      ({ data, request }) => data.create({ id: request.user.id }),
    );
    expect(await runHandler(add, { json: { id: 99, "page-count": 3 }, user: { id: 1 } })).toEqual({
      id: 1,
      pageCount: 3,
    });
    expect(never).not.toHaveBeenCalled();
  });

  test("closes dependencies after a result, and throws the handler's error into them", async () => {
    const log = [];
    const save = post(
      "/",
      { inject: { tx }, query: { fail: z.boolean() }, dependencies: [transaction(log)] },
      ({ query }) => {
        if (query.fail) throw new NotFoundException("gone");
      },
    );
    await runHandler(save, { query: { fail: false } });
    await expect(runHandler(save, { query: { fail: true } })).rejects.toThrow(NotFoundException);
    expect(log).toEqual(["begin", "commit", "begin", "rollback: gone"]);
  });

  test("closes what was opened when a later provider fails", async () => {
    const log = [];
    const broken = provide(shelf, { inject: { tx } }, () => Promise.reject(new Error("no shelf")));
    await expect(
      runHandler(find, { params: { id: 1 }, overrides: [transaction(log), broken] }),
    ).rejects.toThrow("no shelf");
    expect(log).toEqual(["begin", "rollback: no shelf"]);
  });

  test("loses neither error when the handler and a clean-up both fail", async () => {
    const leaky = provide(tx, function* () {
      try {
        yield;
      } catch {
        throw new Error("second");
      }
    });
    const handler = get("/", { inject: { tx } }, () => Promise.reject(new Error("first")));
    await expect(runHandler(handler, { overrides: [leaky] })).rejects.toMatchObject({
      errors: [{ message: "first" }, { message: "second" }],
    });
  });

  test("an app lends the handler its layers and state, and is neither started nor changed", async () => {
    const onStartup = vi.fn();
    const made = vi.fn(() => "real");
    const show = get("/", { inject: { shelf } }, ({ params, shelf, state, request }) => [
      params.shop,
      shelf,
      state.town,
      request.path,
    ]);
    const app = new App({
      state: { town: "Bath" },
      onStartup: [onStartup],
      routes: [
        new Router({
          path: "/shops/{shop}",
          dependencies: [provide(shelf, made, { cache: true })],
          routes: [show],
        }),
      ],
    });
    const params = { shop: "a/b" };
    expect(await runHandler(show, { app, params })).toEqual([
      "a/b",
      "real",
      "Bath",
      "/shops/a%2Fb",
    ]);
    expect(await runHandler(show, { app, params, overrides: [fake(shelf, "fake")] })).toContain(
      "fake",
    );
    await runHandler(show, { app, params });
    expect(made).toHaveBeenCalledTimes(2);
    expect(onStartup).not.toHaveBeenCalled();
  });

  test("picks among a handler's paths and methods", async () => {
    const both = route(
      ["/days", "/days/{at:datetime}"],
      { methods: ["GET", "PUT"] },
      ({ request, params }) => [request.method, params.at],
    );
    expect(await runHandler(both)).toEqual(["GET", undefined]);
    expect(await runHandler(both, { method: "PUT", params: { at: new Date(5) } })).toEqual([
      "PUT",
      new Date(5),
    ]);
  });

  test.each([
    [
      "a missing provider",
      () => runHandler(find, { params: { id: 1 } }),
      'No provider for dependency "shelf"',
    ],
    [
      "a missing path value",
      () => runHandler(find, { overrides }),
      "is /books/{id:int}, but got no values",
    ],
    [
      "a path value of another type",
      () => runHandler(find, { params: { id: "x" }, overrides }),
      "expected an integer",
    ],
    ["another method", () => runHandler(find, { method: "PUT" }), "answers GET, and not PUT"],
    [
      "a misspelt option",
      () => runHandler(find, { params: { id: 1 }, overrides, querry: {} }),
      'Did you mean "query"?',
    ],
    ["a WebSocket handler", () => runHandler(websocket("/", () => {})), "takes an HTTP handler"],
    [
      "a fake for a token of the same name",
      () =>
        runHandler(find.copy({ dependencies: overrides }), {
          params: { id: 1 },
          overrides: [fake(dependency("shelf"), {})],
        }),
      "is not the token that is injected",
    ],
  ])("explains %s", async (_, run, message) => {
    await expect(run()).rejects.toThrow(message);
  });
});

describe("runProvider", () => {
  test("gives the value, from validated parameters and fakes", async () => {
    const page = provide(
      dependency("page"),
      { params: { id: z.int().min(1) }, query: { size: z.int().default(10) }, inject: { shelf } },
      ({ params, query, shelf, request }) => [params.id, query.size, shelf, request.user],
    );
    const options = { user: "ada", overrides: [fake(shelf, "fake")] };
    await using run = await runProvider(page, { ...options, params: { id: 2 } });
    expect(run.value).toEqual([2, 10, "fake", "ada"]);
    await expect(runProvider(page, { ...options, params: { id: 0 } })).rejects.toThrow(
      ValidationException,
    );
  });

  test("keeps a generator open until it is closed, and closes it once", async () => {
    const log = [];
    const run = await runProvider(transaction(log));
    expect(log).toEqual(["begin"]);
    await run.close();
    await run.close();
    expect(log).toEqual(["begin", "commit"]);
  });

  test("fail takes the clean-up down its error path", async () => {
    const log = [];
    await using run = await runProvider(transaction(log));
    await run.fail(new Error("oops"));
    expect(log).toEqual(["begin", "rollback: oops"]);
  });

  test("fail rejects with the exception that the provider makes of the error", async () => {
    const translating = provide(tx, function* () {
      try {
        yield;
      } catch {
        throw new ConflictException();
      }
    });
    await expect((await runProvider(translating)).fail(new Error("duplicate"))).rejects.toThrow(
      ConflictException,
    );
  });

  test("a cached generator is closed too", async () => {
    const closed = vi.fn();
    const pool = provide(
      tx,
      function* () {
        yield "pool";
        closed();
      },
      { cache: true },
    );
    await (await runProvider(pool)).close();
    expect(closed).toHaveBeenCalledOnce();
  });
});

describe("runMiddleware", () => {
  const apiKey = defineMiddleware({
    headers: { "x-key": z.string() },
    exclude: "/public",
    excludeOptKey: "open",
    handle:
      (next) =>
      async (connection, { headers }) => {
        if (headers["x-key"] !== "secret") throw new NotAuthorizedException();
        connection.user = "ada";
        const response = await next(connection);
        response.headers.set("x-seen", response.status);
        return response;
      },
  });
  const headers = { "x-key": "secret" };

  test("gives the response, and the request that was passed on", async () => {
    const { response, passedOn } = await runMiddleware(apiKey, {
      headers,
      path: "/a/b",
      params: { id: 1 },
      next: () => ({ ok: true }),
    });
    expect([response.status, response.json(), response.headers.get("x-seen")]).toEqual([
      200,
      { ok: true },
      "200",
    ]);
    expect([passedOn.user, passedOn.path, passedOn.params]).toEqual(["ada", "/a/b", { id: 1 }]);
  });

  test.each([
    [{ headers: { "x-key": "wrong" } }, 401, false],
    [{}, 400, false],
    [{ path: "/public/logo" }, 200, true],
    [{ opt: { open: true } }, 200, true],
  ])("with %j the status is %i", async (options, status, passes) => {
    const { response, passedOn } = await runMiddleware(apiKey, options);
    expect([response.status, passedOn !== undefined]).toEqual([status, passes]);
  });

  test("it sees an exception further in as a reply, and an unexpected one is rethrown", async () => {
    const { response } = await runMiddleware(apiKey, {
      headers,
      next: () => Promise.reject(new NotFoundException()),
    });
    expect(response.headers.get("x-seen")).toBe("404");
    await expect(runMiddleware(() => () => JSON.parse("{"))).rejects.toThrow(SyntaxError);
  });

  test("one that never answers is given up on", async () => {
    const stuck = () => () => new Promise(() => {});
    await expect(runMiddleware(stuck, { timeoutMs: 10 })).rejects.toThrow("within 10 ms");
  });

  test("it gets the given user and session", async () => {
    const echo = () => (connection) => reply([connection.user, connection.session]);
    const { response } = await runMiddleware(echo, { user: "ada", session: { cart: 1 } });
    expect(response.json()).toEqual(["ada", { cart: 1 }]);
  });

  test("runs middleware that comes before routing", async () => {
    const origin = "https://shop.test";
    const { response, passedOn } = await runMiddleware(cors({ allowOrigins: [origin] }), {
      method: "OPTIONS",
      headers: { origin, "access-control-request-method": "GET" },
    });
    expect([response.headers.get("access-control-allow-origin"), passedOn]).toEqual([
      origin,
      undefined,
    ]);
  });

  test("calls that are given one app share its stores", async () => {
    const limit = rateLimit({ limit: 1, per: "minute", name: "all" });
    const app = new App();
    const status = async (options) => (await runMiddleware(limit, options)).response.status;
    expect([await status({ app }), await status({ app }), await status({})]).toEqual([
      200, 429, 200,
    ]);
  });
});

test.each([
  [
    () =>
      runHandler(
        get("/", () => 1),
        { overides: [] },
      ),
    'Did you mean "overrides"?',
  ],
  [
    () =>
      runProvider(
        provide(dependency("d"), () => 1),
        { paht: "/" },
      ),
    'Did you mean "path"?',
  ],
  [() => runMiddleware((next) => next, { nxt: () => 1 }), 'Did you mean "next"?'],
  [() => runMiddleware((next) => next, { timeoutMs: -1 }), '"timeoutMs" takes milliseconds'],
])("a mistake in a helper's own options is named (%#)", async (run, message) => {
  await expect(run()).rejects.toThrow(message);
});
