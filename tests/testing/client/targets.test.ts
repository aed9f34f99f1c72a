import "reflect-metadata";
import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import { Readable } from "node:stream";
import { Controller, Get, Module } from "@nestjs/common";
import { NestFactory } from "@nestjs/core";
import {
  AsyncTestClient,
  ConnectionError,
  RefusedError,
  TestClient,
  TimeoutError,
} from "alidade/testing";
import express from "express";
import Fastify from "fastify";
import { Hono } from "hono";
import Koa from "koa";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { WebSocketServer } from "ws";
import { failureOf } from "./failure.ts";
import { listening } from "./listening.ts";

/** Each app echoes JSON, sets and reads a cookie, and has a feed that never waits and never ends. */
const APPS = {
  Express: (feed) =>
    express()
      .post("/echo/:name", express.json(), (req, res) => {
        res
          .cookie("a", "1")
          .json({ ...req.params, ...req.query, ...req.body, cookie: req.get("cookie") });
      })
      .get("/feed", (_, res) => {
        const source = Readable.from(feed());
        source.pipe(res.type("text/event-stream")).on("close", () => source.destroy());
      }),
  Koa: (feed) =>
    new Koa()
      .on("error", () => {})
      .use(async (ctx) => {
        if (ctx.path === "/feed") {
          Object.assign(ctx, { type: "text/event-stream", body: Readable.from(feed()) });
        } else if (ctx.path.startsWith("/echo/")) {
          ctx.cookies.set("a", "1");
          const body = JSON.parse(Buffer.concat(await ctx.req.toArray()).toString());
          const name = decodeURIComponent(ctx.path.slice(6));
          ctx.body = { name, ...ctx.query, ...body, cookie: ctx.headers.cookie };
        }
      })
      .callback(),
  Fastify: (feed) =>
    Fastify()
      .post("/echo/:name", ({ params, query, body, headers }, reply) => {
        reply.header("set-cookie", "a=1; Path=/");
        return { ...params, ...query, ...body, cookie: headers.cookie };
      })
      .get("/feed", (_, reply) => reply.type("text/event-stream").send(Readable.from(feed()))),
  Hono: (feed) =>
    new Hono()
      .post("/echo/:name", async (c) => {
        c.header("set-cookie", "a=1; Path=/");
        const { req } = c;
        return c.json({
          ...req.param(),
          ...req.query(),
          ...(await req.json()),
          cookie: req.header("cookie"),
        });
      })
      .get("/feed", (c) =>
        c.body(ReadableStream.from(feed()), 200, { "content-type": "text/event-stream" }),
      ),
  "a URL": (feed) => listening(APPS.Express(feed)),
};

describe.each(Object.entries(APPS))("%s", (_, make) => {
  const ended = vi.fn();
  async function* feed() {
    try {
      for (let count = 0; ; count++) yield Buffer.from(`data: ${count}\n\n`);
    } finally {
      ended();
    }
  }
  const open = async () => {
    ended.mockClear();
    // A Fastify instance is a thenable, which resolves to itself.
    return AsyncTestClient.open(await make(feed));
  };

  test("takes a path, a query, JSON and cookies, with fake timers too", async () => {
    await using client = await open();
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    const send = () => client.post("/echo/a%2520b", { query: { q: "é" }, json: { n: 1 } });
    expect((await send()).json()).toEqual({ name: "a%20b", q: "é", n: 1 });
    expect((await send()).json().cookie).toBe("a=1");
    vi.useRealTimers();
    expect((await client.get("/missing")).status).toBe(404);
  });

  test("answers 25 at once", async () => {
    await using client = await open();
    const names = Array.from({ length: 25 }, (_, index) => `n${index}`);
    const responses = await Promise.all(
      names.map((it) => client.post(`/echo/${it}`, { json: {} })),
    );
    expect(responses.map((it) => it.json().name)).toEqual(names);
  });

  test("answers a large upload that it does not read", async () => {
    await using client = await open();
    const body = Array(50).fill(new Uint8Array(10_000));
    expect((await client.put("/missing", { body })).status).toBe(404);
  });

  test("streams an endless feed, which closing cancels", async () => {
    await using client = await open();
    const events = await client.sse("/feed");
    expect([await events.receiveJson(), await events.receiveJson()]).toEqual([0, 1]);
    await events.close();
    await vi.waitFor(() => expect(ended).toHaveBeenCalled(), 10_000);
  });

  test("times out on a plain GET of that feed", async () => {
    await using client = await open();
    await expect(client.get("/feed", { timeoutMs: 100 })).rejects.toThrow(TimeoutError);
  });
});

test("NestJS, by its http.Server", async () => {
  class Cats {
    list() {
      return ["Tom"];
    }
  }
  class Root {}
  Get("cats")(Cats.prototype, "list", Object.getOwnPropertyDescriptor(Cats.prototype, "list"));
  Controller()(Cats);
  Module({ controllers: [Cats] })(Root);
  const nest = await (await NestFactory.create(Root, { logger: false })).init();
  onTestFinished(() => nest.close());

  await using client = await AsyncTestClient.open(nest.getHttpServer());
  expect((await client.get("/cats")).json()).toEqual(["Tom"]);
  expect(nest.getHttpServer().listening).toBe(false);
  await expect(AsyncTestClient.open(nest)).rejects.toThrow("pass app.getHttpServer()");
});

test("one Express app works in-process, by socket and in-process again, with nothing patched", async () => {
  const app = express().get("/", (req, res) => void res.json([req.ip, req.protocol]));
  const shape = () =>
    [
      http,
      http.IncomingMessage.prototype,
      http.ServerResponse.prototype,
      app.request,
      app.response,
    ].map((it) => [
      Object.getPrototypeOf(it),
      ...Object.values(Object.getOwnPropertyDescriptors(it)),
    ]);
  const before = shape();
  const options = { baseUrl: "https://shop.test", clientAddress: { host: "192.0.2.1", port: 1 } };
  await using inProcess = await AsyncTestClient.open(app, options);
  await using bySocket = await AsyncTestClient.open(await listening(app));

  expect((await inProcess.get("/")).json()).toEqual(["192.0.2.1", "https"]);
  expect((await bySocket.get("/")).json()).toEqual(["127.0.0.1", "http"]);
  expect((await inProcess.get("/")).json()).toEqual(["192.0.2.1", "https"]);
  expect(shape()).toEqual(before);
});

test("an https.Server needs no certificate in-process", async () => {
  await using client = await AsyncTestClient.open(https.createServer((_, res) => res.end("ok")));
  expect((await client.get("/")).text()).toBe("ok");
});

test("a server's own WebSockets work in-process, and a listener's are refused", async () => {
  const server = http.createServer();
  new WebSocketServer({ server }).on("connection", (socket, request) => {
    socket.send(request.url);
    socket.on("pong", () => socket.send("ponged")).ping();
  });
  await using client = await AsyncTestClient.open(server);
  await using socket = await client.websocket("/room?n=1");
  expect([await socket.receive(), await socket.receive()]).toEqual(["/room?n=1", "ponged"]);

  await using plain = await AsyncTestClient.open(express());
  await expect(plain.websocket("/")).rejects.toThrow(RefusedError);
});

test.each([
  [/Accept: .*/, "Accept: no", "wrong Sec-WebSocket-Accept"],
  ["Upgrade: websocket", "Upgrade: h2c", 'no "Upgrade: websocket"'],
  [/^Connection.*/, "$&\r\nSec-WebSocket-Extensions: permessage-deflate", "has no extensions"],
  [/^Connection.*/, "$&\r\nSec-WebSocket-Protocol: v9", "was not offered"],
])("a handshake that a browser would fail is an error (%#)", async (right, wrong, message) => {
  const server = http.createServer();
  new WebSocketServer({ server }).on("headers", (lines) => {
    lines.splice(0, Infinity, ...lines.map((line) => line.replace(right, wrong)));
  });
  await using client = await AsyncTestClient.open(server);
  await expect(client.websocket("/")).rejects.toThrow(message);
});

describe("an exception", () => {
  const error = new Error("oops");

  test.each([
    ["a listener", (_req, _res) => Promise.reject(error)],
    ["a fetch handler", (_request) => Promise.reject(error)],
  ])("that escapes %s is rethrown, or is a 500", async (_, target) => {
    await using client = await AsyncTestClient.open(target);
    expect(await failureOf(() => client.get("/"))).toBe(error);
    await using quiet = await AsyncTestClient.open(target, {
      raiseServerExceptions: false,
      logErrors: false,
    });
    expect(await quiet.get("/")).toMatchObject({ status: 500, serverError: error });
  });

  test("that Fastify turns into a 500 is the response's serverError", async () => {
    const refusal = Object.assign(new Error("no"), { statusCode: 400 });
    const app = Fastify()
      .get("/", () => Promise.reject(error))
      .get("/refused", () => Promise.reject(refusal));
    await using client = await AsyncTestClient.open(app);
    expect(await client.get("/")).toMatchObject({ status: 500, serverError: error });
    expect(await client.get("/refused")).toMatchObject({ status: 400, serverError: undefined });
  });

  const failing = async () => Promise.reject(error);
  const statusIn = (url) => Number(url.slice(-3));
  const expressApp = () =>
    express()
      .use(failing)
      .use((_error, req, res, _next) => res.sendStatus(statusIn(req.url)));
  const honoApp = () =>
    new Hono().use(failing).onError((_error, c) => c.text("", statusIn(c.req.url)));

  test.each([
    ["Express", expressApp],
    ["Express in a server", () => http.createServer(expressApp())],
    ["Hono", honoApp],
  ])("that %s turns into a 500 is the response's serverError", async (_, createApp) => {
    await using client = await AsyncTestClient.open(createApp());
    expect(await client.get("/500")).toMatchObject({ status: 500, serverError: error });
    expect(await client.get("/400")).toMatchObject({ status: 400, serverError: undefined });
  });

  test("is watched for in a Hono app only while a client is open", async () => {
    const app = honoApp();
    const before = Object.entries(app);
    await (await AsyncTestClient.open(app)).close();
    expect(Object.entries(app)).toEqual(before);
  });
});

describe("a broken connection", () => {
  const rude = (req, res) => {
    if (req.url === "/early") return req.socket.destroy();
    res.writeHead(200, { "content-length": 10 }).write("half", () => res.destroy());
  };

  test.each([
    ["in-process", () => rude],
    ["by socket", () => listening(rude)],
  ])("%s says how far the response got", async (_, target) => {
    await using client = await AsyncTestClient.open(await target());
    await expect(client.get("/early")).rejects.toThrow(/GET .*\/early got no response/);
    await expect(client.get("/late")).rejects.toThrow(/GET .*\/late broke off in its body/);
  });

  test("to a server that has gone gives the reason", async () => {
    const server = http.createServer();
    await once(server.listen(0, "127.0.0.1"), "listening");
    await using client = await AsyncTestClient.open(`http://127.0.0.1:${server.address().port}`);
    await once(server.close(), "close");
    for (const way of ["get", "websocket"]) {
      const error = await failureOf(() => client[way]("/"));
      expect([error.constructor, error.cause.code]).toEqual([ConnectionError, "ECONNREFUSED"]);
    }
  });
});

test("an https URL is dialled with the tls option, for WebSockets too", async () => {
  // A key that both ends know makes for real TLS with no certificate.
  const [psk, ciphers] = [Buffer.alloc(32, 1), "PSK+HIGH"];
  const server = https.createServer({ ciphers, pskCallback: () => psk }, (_, res) => res.end("ok"));
  new WebSocketServer({ server }).on("connection", (socket) => socket.send("hello"));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  const url = `https://127.0.0.1:${server.address().port}`;

  const pskCallback = () => ({ psk, identity: "test" });
  const tls = { ciphers, pskCallback, checkServerIdentity() {} };
  await using client = await AsyncTestClient.open(url, { tls });
  await using socket = await client.websocket("/");
  expect([(await client.get("/")).text(), await socket.receive()]).toEqual(["ok", "hello"]);
  await using stranger = await AsyncTestClient.open(url);
  await expect(stranger.get("/")).rejects.toThrow(ConnectionError);
});

test("a URL's path is the base path", async () => {
  const url = await listening((req, res) => res.end(req.url));
  await using client = await AsyncTestClient.open(new URL("/api/", url));
  expect((await client.get("/books")).text()).toBe("/api/books");
  const clientAddress = { host: "192.0.2.1", port: 1 };
  await expect(client.get("/", { clientAddress })).rejects.toThrow("over a real socket");
});

test.each([
  [() => express(), "makes an app. Call it"],
  [async () => new Hono(), "makes an app. Call it"],
  [(_options) => new Hono(), "if it makes the app, call it"],
  [(_request, _env) => new Response(), "Pass { fetch: fn }"],
  [(_request) => Response.error(), "gave no Response"],
])("a function of the wrong kind says so at once (%#)", async (target, message) => {
  await using client = await AsyncTestClient.open(target);
  await expect(client.get("/")).rejects.toThrow(message);
});

test.each([
  [new Koa(), {}, "Pass app.callback()"],
  [express.Router(), {}, "Pass express().use(router)"],
  [undefined, {}, "cannot be opened on undefined"],
  [[], {}, "use createAsyncTestClient"],
  ["./app.ts:app", {}, "must be an http or https URL"],
  [new Hono(), { trace: true }, '"trace" needs an App'],
  [new Hono(), { overrides: [{}] }, '"overrides" needs an App'],
])("what cannot be opened says why (%#)", async (target, options, message) => {
  await expect(AsyncTestClient.open(target, options)).rejects.toThrow(message);
});

test.each([
  [AsyncTestClient, "await AsyncTestClient.open(app)"],
  [TestClient, 'TestClient.open("./app.ts:app")'],
])("new in place of open says what to write (%#)", (Client, message) => {
  expect(() => Reflect.construct(Client, [new Hono()])).toThrow(message);
  expect(() => Reflect.construct(Client, [new Hono(), {}])).toThrow(message);
});
