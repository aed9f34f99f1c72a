import {
  App,
  ConflictException,
  Controller,
  dependency,
  get,
  post,
  provide,
  Router,
  stream,
} from "alidade";
import { AsyncTestClient, createAsyncTestClient } from "alidade/testing";
import { describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { gate, recordingLogger } from "../recording.ts";

const [a, b, c, pool, tx] = ["a", "b", "c", "pool", "tx"].map((name) => dependency(name));
const giveA = get("/", { inject: { a } }, ({ a }) => a);

describe("providers", () => {
  test("each runs once for a request, and only if it is needed", async () => {
    const [shared, unused] = [vi.fn(async () => 1), vi.fn()];
    const handler = get("/", { inject: { a, b, alias: c } }, ({ a, b, alias }) => [a, b, alias]);
    await using client = await createAsyncTestClient([handler], {
      dependencies: [
        provide(a, { inject: { c } }, ({ c }) => c + 1),
        provide(b, { inject: { c } }, ({ c }) => c + 2),
        provide(c, shared),
        provide(pool, unused),
      ],
    });
    expect((await client.get("/")).json()).toEqual([2, 3, 1]);
    await client.get("/");
    expect([shared.mock.calls.length, unused.mock.calls.length]).toEqual([2, 0]);
  });

  test("independent ones run side by side", async () => {
    const [first, second] = [gate(), gate()];
    const meet = (mine, theirs) => async () => {
      mine.open();
      await theirs.opened;
      return "met";
    };
    await using client = await createAsyncTestClient(
      [get("/", { inject: { a, b } }, ({ a, b }) => a + b)],
      {
        dependencies: [provide(a, meet(first, second)), provide(b, meet(second, first))],
      },
    );
    expect((await client.get("/")).text()).toBe("metmet");
  });

  test("a class is constructed with the provider's argument", async () => {
    class Greeter {
      constructor({ b, query }) {
        Object.assign(this, { word: b, name: query.name });
      }
    }
    await using client = await createAsyncTestClient([giveA], {
      dependencies: [
        provide(a, { inject: { b }, query: { name: z.string() } }, Greeter),
        provide(b, () => "hi"),
      ],
    });
    expect((await client.get("/?name=Ada")).json()).toEqual({ word: "hi", name: "Ada" });
  });

  test("one 400 lists the problems of handler, providers and body, before any provider runs", async () => {
    const run = vi.fn();
    const page = z.int();
    const handler = post(
      "/",
      { query: { page }, data: z.object({ n: z.int() }), inject: { a } },
      () => "",
    );
    await using client = await createAsyncTestClient([handler], {
      dependencies: [provide(a, { query: { page }, headers: { tenant: z.string() } }, run)],
    });
    const { extra } = (await client.post("/?page=x", { json: { n: "1" } })).json();
    expect(extra.map(({ source, key }) => `${source} ${key}`)).toEqual([
      "query page",
      "header tenant",
      "body n",
    ]);
    expect(run).not.toHaveBeenCalled();
  });
});

describe("cache", () => {
  test("concurrent requests share one call, and a failure is tried again", async () => {
    const make = vi.fn(async () => "made").mockRejectedValueOnce(new ConflictException());
    await using client = await createAsyncTestClient([giveA], {
      dependencies: [provide(a, make, { cache: true })],
    });
    expect((await client.get("/")).status).toBe(409);
    const responses = await Promise.all([client.get("/"), client.get("/"), client.get("/")]);
    expect(responses.map((response) => response.text())).toEqual(["made", "made", "made"]);
    expect(make).toHaveBeenCalledTimes(2);
  });

  test("a value is not shared by routes that would make it differently", async () => {
    const routes = ["x", "y"].map(
      (path) => new Router({ path, routes: [giveA], dependencies: [provide(b, () => path)] }),
    );
    await using client = await createAsyncTestClient(routes, {
      dependencies: [provide(a, { inject: { b }, cache: true }, ({ b }) => b)],
    });
    expect([(await client.get("/x")).text(), (await client.get("/y")).text()]).toEqual(["x", "y"]);
  });

  test("a cached generator cleans up at shutdown", async () => {
    const closed = vi.fn();
    function* connect() {
      yield "open";
      closed();
    }
    const client = await createAsyncTestClient([giveA], {
      dependencies: [provide(a, connect, { cache: true })],
    });
    await client.get("/");
    expect(closed).not.toHaveBeenCalled();
    await client.close();
    expect(closed).toHaveBeenCalledOnce();
  });
});

describe("generators", () => {
  async function run(fn, makeTx?) {
    const log = [];
    const { logger, errors } = recordingLogger();
    const resource = (name) =>
      async function* () {
        log.push(`open ${name}`);
        try {
          yield name;
        } catch (error) {
          log.push(`${name} saw ${error.message}`);
        } finally {
          log.push(`close ${name}`);
        }
      };
    await using client = await createAsyncTestClient(
      [post("/", { inject: { tx } }, () => fn(log))],
      {
        dependencies: [
          provide(pool, resource("pool")),
          provide(tx, { inject: { pool } }, makeTx ?? resource("tx")),
        ],
        raiseServerExceptions: false,
        logger,
      },
    );
    const { status } = await client.post("/");
    return { status, log: log.join(", "), errors: errors.map(({ message }) => message) };
  }
  const fail = (message) => () => {
    throw new Error(message);
  };
  const closingWith = (cleanUp) =>
    function* () {
      try {
        yield "tx";
      } finally {
        cleanUp();
      }
    };

  test("clean up in reverse", async () => {
    expect(await run(() => "ok")).toMatchObject({
      status: 201,
      log: "open pool, open tx, close tx, close pool",
    });
  });

  test("see the handler's error, which catching does not hide", async () => {
    expect(await run(fail("boom"))).toEqual({
      status: 500,
      log: "open pool, open tx, tx saw boom, close tx, pool saw boom, close pool",
      errors: ["boom"],
    });
  });

  test("close what was opened when a later one fails to open", async () => {
    expect((await run(() => "ok", fail("no tx"))).log).toBe(
      "open pool, pool saw no tx, close pool",
    );
  });

  test("a failed commit is an error, not a 201", async () => {
    expect(await run(() => "ok", closingWith(fail("commit")))).toEqual({
      status: 500,
      log: "open pool, pool saw commit, close pool",
      errors: ["commit"],
    });
  });

  test("a failed rollback is logged beside the error that caused it", async () => {
    expect((await run(fail("boom"), closingWith(fail("rollback")))).errors).toEqual([
      "rollback",
      "boom",
    ]);
  });

  test("a clean-up may translate an error into an HTTP exception", async () => {
    const translate = () => {
      throw new ConflictException();
    };
    expect(await run(fail("unique"), closingWith(translate))).toMatchObject({
      status: 409,
      errors: [],
    });
  });

  test("must yield exactly once", async () => {
    const yielding = (...values) =>
      function* () {
        yield* values;
      };
    expect((await run(() => "ok", yielding())).errors).toEqual([
      expect.stringMatching(/"tx" ended without yielding/),
    ]);
    expect((await run(() => "ok", yielding(1, 2))).errors).toEqual([
      expect.stringMatching(/"tx" must yield only once/),
    ]);
  });

  test("stay open until a stream ends", async () => {
    const streaming = (log) =>
      stream(async function* () {
        yield "row";
        log.push("last row");
      });
    expect((await run(streaming)).log).toBe("open pool, open tx, last row, close tx, close pool");
  });

  test("a slow one is still closed when its sibling fails first", async () => {
    const closed = vi.fn();
    async function* slow() {
      await new Promise((resolve) => setTimeout(resolve, 5));
      yield* closingWith(closed)();
    }
    await using client = await createAsyncTestClient([get("/", { inject: { a, b } }, () => "")], {
      dependencies: [provide(a, slow), provide(b, fail("fast"))],
    });
    await expect(client.get("/")).rejects.toThrow("fast");
    expect(closed).toHaveBeenCalledOnce();
  });
});

describe("overrides", () => {
  const mailer = dependency("mailer");
  class Mail extends Controller {
    dependencies = [
      provide(mailer, () => "real"),
      provide(a, { inject: { mailer }, cache: true }, ({ mailer }) => mailer),
    ];
    send = giveA;
  }
  const app = new App({ routes: [Mail] });

  test("reach a controller's provider, for that client alone, cached values included", async () => {
    await using faked = await AsyncTestClient.open(app, {
      overrides: [provide(mailer, () => "fake")],
    });
    await using plain = await AsyncTestClient.open(app);
    expect([(await faked.get("/")).text(), (await plain.get("/")).text()]).toEqual([
      "fake",
      "real",
    ]);
  });

  test("refuse a token that the app does not have", async () => {
    const overrides = [provide(dependency("mailer"), () => "fake")];
    await expect(AsyncTestClient.open(app, { overrides })).rejects.toThrow(
      /no dependency "mailer"/,
    );
  });
});
