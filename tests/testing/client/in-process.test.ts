import { setTimeout as sleep } from "node:timers/promises";
import {
  App,
  get,
  post,
  reply,
  ServiceUnavailableException,
  sse,
  stream,
  websocket,
} from "alidade";
import { AsyncTestClient, createAsyncTestClient, TimeoutError } from "alidade/testing";
import { describe, expect, test, vi } from "vitest";
import { createApp } from "./apps/sample.ts";
import { failureOf } from "./failure.ts";

const never = () => new Promise(() => {});
const fail = (error) => () => {
  throw error;
};
const loggerWith = (error) => ({ debug() {}, info() {}, warn() {}, error });

describe("an unexpected exception", () => {
  const error = new Error("oops");

  test("is rethrown as it is, and not logged", async () => {
    const logged = vi.fn();
    await using client = await createAsyncTestClient(get("/", fail(error)), {
      logger: loggerWith(logged),
    });
    for (const way of ["get", "stream", "sse", "fetch"]) {
      expect(await failureOf(() => client[way]("/"))).toBe(error);
    }
    expect(logged).not.toHaveBeenCalled();
  });

  test("is the response's serverError when it is not rethrown, as a deliberate 5xx always is", async () => {
    const busy = new ServiceUnavailableException();
    const routes = [get("/", fail(error)), get("/busy", fail(busy))];
    await using quiet = await createAsyncTestClient(routes, {
      raiseServerExceptions: false,
      logErrors: false,
    });
    expect((await quiet.get("/")).serverError).toBe(error);
    await using loud = await createAsyncTestClient(routes, { logErrors: false });
    expect((await loud.get("/busy")).serverError).toBe(busy);
  });

  test("in a stream or a WebSocket is thrown by the wait that it cuts short", async () => {
    await using client = await AsyncTestClient.open(createApp());
    await expect(client.get("/broken")).rejects.toThrow("ran dry");
    await using chunks = await client.stream("/broken");
    await chunks.receive();
    await expect(chunks.receive()).rejects.toThrow("ran dry");
    await using socket = await client.websocket("/faulty");
    await socket.sendText("go");
    await expect(socket.receive()).rejects.toThrow("out of breath");
  });

  test("that no wait has met is thrown on closing, once", async () => {
    const client = await AsyncTestClient.open(createApp());
    await (await client.websocket("/faulty")).sendText("go");
    await expect(client.close()).rejects.toThrow("out of breath");
    await client.close();
  });

  test.each([
    [
      "stream",
      (wait) =>
        get("/", () =>
          stream(
            (async function* () {
              yield await wait();
            })(),
          ),
        ),
    ],
    ["websocket", (wait) => websocket("/", ({ socket }) => socket.accept().then(wait))],
  ])("that comes after a %s's read timed out is thrown on closing", async (way, handler) => {
    let letGo;
    const held = new Promise((resolve) => (letGo = resolve));
    const client = await createAsyncTestClient(handler(() => held.then(fail(error))));
    const feed = await client[way]("/");
    await expect(feed.receive({ timeoutMs: 1 })).rejects.toThrow(TimeoutError);
    letGo();
    await sleep(10);
    expect(await failureOf(() => client.close())).toBe(error);
  });

  test("in a background task is thrown at the end of a stream whose body came whole", async () => {
    const handler = get("/", () => reply("all", { background: [fail(error)] }));
    await using client = await createAsyncTestClient(handler);
    const reading = async () => {
      for await (const _ of await client.stream("/"));
    };
    expect(await failureOf(reading)).toBe(error);
  });

  test("after the client gave up is logged", async () => {
    const logged = vi.fn();
    const late = get("/", () => sleep(30).then(fail(error)));
    await using client = await createAsyncTestClient(late, { logger: loggerWith(logged) });
    await expect(client.get("/", { timeoutMs: 1 })).rejects.toThrow(TimeoutError);
    await vi.waitFor(() => expect(logged).toHaveBeenCalledWith({ err: error }, "GET / failed"));
  });
});

describe("opening and closing", () => {
  test("a start-up hook that throws fails the opening, and what had started is shut down", async () => {
    const [error, onShutdown] = [new Error("no database"), vi.fn()];
    const app = new App({ onStartup: [fail(error)], onShutdown: [onShutdown] });
    expect(await failureOf(() => AsyncTestClient.open(app))).toBe(error);
    expect(onShutdown).toHaveBeenCalledOnce();
  });

  test("a slow start-up times out, and is undone when it does end", async () => {
    const onShutdown = vi.fn();
    const app = new App({ onStartup: [() => sleep(50)], onShutdown: [onShutdown] });
    await expect(AsyncTestClient.open(app, { startupTimeoutMs: 5 })).rejects.toThrow(
      "Timed out after 5 ms waiting for the app to start",
    );
    await vi.waitFor(() => expect(onShutdown).toHaveBeenCalledOnce());
  });

  test("so does a shutdown", async () => {
    const client = await createAsyncTestClient([], { onShutdown: [never], shutdownTimeoutMs: 5 });
    await expect(client.close()).rejects.toThrow("waiting for the app to shut down");
  });

  test.each([
    [{ baseURL: "" }],
    [{ baseUrl: "/api" }],
    [{ headers: { "a b": "" } }],
    [{ cookies: { "a;": "" } }],
  ])("the bad option %j starts nothing", async (options) => {
    const onStartup = vi.fn();
    await expect(
      AsyncTestClient.open(new App({ onStartup: [onStartup] }), options),
    ).rejects.toThrow();
    expect(onStartup).not.toHaveBeenCalled();
  });

  test("closing ends open streams and sockets before shutdown, and later calls", async () => {
    const order = [];
    async function* ticks() {
      try {
        for (;;) yield await sleep(1, "tick");
      } finally {
        order.push("stream");
      }
    }
    const chat = websocket("/chat", async ({ socket }) => {
      await socket.accept();
      await socket.receive().catch(({ code }) => order.push(code));
    });
    const client = await createAsyncTestClient([get("/", () => sse(ticks())), chat], {
      onShutdown: [() => order.push("shutdown")],
    });
    await (await client.sse("/")).receive();
    await client.websocket("/chat");
    await client.close();
    expect([new Set(order.slice(0, 2)), order[2]]).toEqual([new Set(["stream", 1001]), "shutdown"]);
    await expect(client.get("/")).rejects.toThrow("The client is closed");
  });
});

describe("waiting", () => {
  test("a response comes after its background tasks, or names them", async () => {
    const done = vi.fn();
    await using client = await createAsyncTestClient([
      get("/", () => reply("", { background: [() => sleep(5).then(done)] })),
      get("/long", () => reply("", { background: [() => sleep(100)] })),
    ]);
    await client.get("/");
    expect(done).toHaveBeenCalledOnce();
    await expect(client.get("/long", { timeoutMs: 5 })).rejects.toThrow("background tasks of GET");
  });

  test("closing a stream returns after the producer's finally", async () => {
    await using client = await AsyncTestClient.open(createApp());
    const events = await client.sse("/feed");
    await events.receive();
    await events.close();
    expect((await client.get("/notes")).json()).toEqual(["feed closed"]);
  });

  test("a loop that polls lets the app's timers run", async () => {
    let isReady = false;
    await using client = await createAsyncTestClient(get("/", () => ({ isReady })));
    setTimeout(() => (isReady = true), 5);
    while (!(await client.get("/")).json().isReady);
    expect(isReady).toBe(true);
  });

  test.each([
    ["nothing", ""],
    ["single bytes", "x"],
    ["more than it may hold", new Uint8Array(2 ** 27 + 1)],
  ])("a producer of %s that never yields to the event loop times out", async (_, chunk) => {
    function* endless() {
      for (;;) yield chunk;
    }
    await using client = await createAsyncTestClient(get("/", () => stream(endless())));
    await expect(client.get("/", { timeoutMs: 50 })).rejects.toThrow(TimeoutError);
  });

  test("a body too large to hold says so, and can be streamed", async () => {
    const chunks = [new Uint8Array(1000), new Uint8Array(2 ** 27 - 999)];
    await using client = await createAsyncTestClient(
      get("/", () => stream(chunks)),
      { timeoutMs: 20_000 },
    );
    await expect(client.get("/")).rejects.toThrow("gave over 128 MiB. Read it with client.stream.");
    let size = 0;
    for await (const chunk of await client.stream("/")) size += chunk.length;
    expect(size).toBe(2 ** 27 + 1);
  });

  test("a handler that ignores its socket can be left", async () => {
    const deaf = websocket("/", ({ socket }) => socket.accept().then(never));
    await using client = await createAsyncTestClient(deaf);
    await using socket = await client.websocket("/");
    await expect(socket.receive({ timeoutMs: 50 })).rejects.toThrow(TimeoutError);
  });

  test("a signal aborts a request, a stalled upload and a stream", async () => {
    await using client = await AsyncTestClient.open(createApp());
    const soon = () => ({ signal: AbortSignal.timeout(20) });
    await expect(client.get("/never", soon())).rejects.toThrow(DOMException);

    async function* body() {
      yield "some";
      await never();
    }
    await expect(client.post("/upload", { body: body(), ...soon() })).rejects.toThrow(DOMException);

    const leaving = new AbortController();
    await using ticks = await client.stream("/ticks", { signal: leaving.signal });
    await ticks.receive();
    leaving.abort(new Error("enough"));
    await expect(ticks.receive()).rejects.toThrow("enough");
    await sleep(20);
    expect((await client.get("/notes")).json()).toEqual([
      "never aborted",
      "upload cut off",
      "ticks closed",
    ]);
  });

  test("a signal that ended a stream is no error on closing", async () => {
    const client = await AsyncTestClient.open(createApp());
    const leaving = new AbortController();
    await client.fetch("/ticks", { signal: leaving.signal });
    leaving.abort();
    await expect(client.close()).resolves.toBeUndefined();
  });

  test("an event that is not JSON is shown", async () => {
    await using client = await createAsyncTestClient(get("/", () => sse(["{oops"])));
    const events = await client.sse("/");
    await expect(events.receiveJson()).rejects.toThrow(/Expected JSON from GET .*"\{oops"/);
  });

  test("an upload and its answer can take turns", async () => {
    await using client = await createAsyncTestClient(
      post("/", ({ request }) => stream(request.stream())),
    );
    const { readable, writable } = new TransformStream();
    const writer = writable.getWriter();
    await using echo = await client.stream("/", { method: "POST", body: readable });
    for (const byte of [1, 2]) {
      void writer.write(new Uint8Array([byte]));
      expect(await echo.receive()).toEqual(new Uint8Array([byte]));
    }
  });
});

describe("what the app sees", () => {
  const seen = get("/api/seen", ({ request: { url, client, cookies, headers } }) =>
    reply(
      { url: url.href, client, cookies, authorization: headers.get("authorization") },
      { cookies: [{ name: "safe", value: "1", secure: true }] },
    ),
  );

  test("an https base URL gives the scheme, host and prefix, and brings a Secure cookie back", async () => {
    await using client = await createAsyncTestClient(seen, { baseUrl: "https://shop.test/api/" });
    await client.get("/seen");
    expect((await client.get("seen")).json()).toMatchObject({
      url: "https://shop.test/api/seen",
      cookies: { safe: "1" },
    });
    expect((await client.get("http://shop.test/api/seen")).json().cookies).toEqual({});
  });

  test("the client's address, first cookies and credentials", async () => {
    const clientAddress = { host: "192.0.2.1", port: 7 };
    await using client = await createAsyncTestClient(seen, {
      clientAddress,
      cookies: { a: "1" },
      baseUrl: "http://me:p%40ss@shop.test",
    });
    expect((await client.get("/api/seen")).json()).toMatchObject({
      client: clientAddress,
      cookies: { a: "1" },
      authorization: `Basic ${btoa("me:p@ss")}`,
    });
    client.headers.set("authorization", "Bearer t");
    const other = { host: "192.0.2.2", port: 8 };
    expect((await client.get("/api/seen", { clientAddress: other })).json()).toMatchObject({
      client: other,
      authorization: "Bearer t",
    });
  });
});
