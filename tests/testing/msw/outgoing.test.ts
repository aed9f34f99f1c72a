import { once } from "node:events";
import nodeHttp from "node:http";
import { App, get, serve, websocketListener } from "alidade";
import { AsyncTestClient, createAsyncTestClient } from "alidade/testing";
import { mockOutgoing } from "alidade/testing/msw";
import express from "express";
import { http, HttpResponse, passthrough } from "msw";
import { afterAll, beforeEach, describe, expect, test, vi } from "vitest";

// A real server, which shows whether a call got out.
const reached = vi.fn(() => "real");
const upstream = await serve(new App({ routes: [get("/{rest:path}", reached)] }), { port: 0 });
const rate = new URL("/rate", upstream.url).href;
beforeEach(() => void reached.mockClear());
afterAll(() => upstream.close());

const agent = new nodeHttp.Agent({ keepAlive: true });
afterAll(() => agent.destroy());
const viaNode = async (url, options = {}) =>
  (await (await once(nodeHttp.get(url, options), "response"))[0].toArray()).join("");

const callers = {
  fetch: async (url) => (await fetch(url)).text(),
  "node:http": (url) => viaNode(url),
  "an agent of its own": (url) => viaNode(url, { agent }),
};

describe.each(Object.entries(callers))("through %s", (_, call) => {
  const swallowing = get("/", () => call(rate).catch(() => "fallback"));

  test("a handler's call is answered by its mock", async () => {
    using _mocks = mockOutgoing(http.get(rate, () => HttpResponse.text("mocked")));
    await using client = await createAsyncTestClient([swallowing]);
    expect((await client.get("/")).text()).toBe("mocked");
  });

  test("an unmocked call stays in, and fails on closing though the error was swallowed", async () => {
    const mocks = mockOutgoing();
    await using client = await createAsyncTestClient([swallowing]);
    const response = await client.get("/");
    expect(() => mocks.close()).toThrow(`GET ${rate} has no mock`);
    expect(response.text()).toBe("fallback");
    expect(reached).not.toHaveBeenCalled();
  });

  test("a connection that was left open before the mocks began is no way out", async () => {
    // Two at once, as a pool may hold several.
    await Promise.all([call(rate), call(rate)]);
    reached.mockClear();
    using _mocks = mockOutgoing(http.get(rate, () => HttpResponse.text("mocked")));
    expect(await Promise.all([call(rate), call(rate)])).toEqual(["mocked", "mocked"]);
    expect(reached).not.toHaveBeenCalled();
  });

  test("passthrough lets a call out, and so does closing", async () => {
    const mocks = mockOutgoing(http.get(rate, passthrough));
    expect(await call(rate)).toBe("real");
    mocks.close();
    expect(await call(`${rate}/other`)).toBe("real");
  });
});

test.each([
  ["whose mock gives no response", rate, [http.get(rate, () => {})]],
  ["whose mock is used up", rate, [http.get(rate, () => HttpResponse.text(""), { once: true })]],
  ["for a file that msw takes for an asset", `${rate}.json`, []],
])("a call %s is unmocked", async (_, url, handlers) => {
  const mocks = mockOutgoing(...handlers);
  await Promise.allSettled([fetch(url)]);
  await Promise.allSettled([fetch(url)]);
  expect(() => mocks.close()).toThrow(`GET ${url} has no mock`);
  expect(reached).not.toHaveBeenCalled();
});

test("an assertion that fails inside a mock is not lost", async () => {
  using _quiet = vi.spyOn(console, "error").mockImplementation(() => {});
  const mocks = mockOutgoing(
    http.get(rate, ({ request }) => expect(request.headers.get("x-key")).toBe("k")),
  );
  await fetch(rate);
  expect(() => mocks.close()).toThrow(
    `The mock of GET ${rate} threw AssertionError: expected null to be 'k'`,
  );
});

test("later handlers win, and the requests can be read afterwards", async () => {
  using mocks = mockOutgoing(http.post(rate, () => HttpResponse.text("first")));
  mocks.use(http.post(rate, async ({ request }) => HttpResponse.text(await request.text())));
  expect(await (await fetch(rate, { method: "POST", body: "sent" })).text()).toBe("sent");
  expect(await Promise.all(mocks.requests.map((request) => request.text()))).toEqual(["sent"]);
});

test.runIf("WebSocket" in globalThis)("an unmocked WebSocket is refused too", async () => {
  const mocks = mockOutgoing();
  const url = rate.replace("http", "ws");
  await once(new WebSocket(url), "error");
  expect(() => mocks.close()).toThrow(`The WebSocket ${url} has no mock`);
});

test("closing puts the real fetch back, and lets no call out that was still waiting", async () => {
  await callers.fetch(rate);
  reached.mockClear();
  const real = fetch;
  const mocks = mockOutgoing();
  const late = fetch(rate);
  mocks.close();
  await expect(late).rejects.toThrow(TypeError);
  expect([fetch, reached.mock.calls]).toEqual([real, []]);
});

test("two sets of mocks at once are refused", () => {
  using _mocks = mockOutgoing();
  expect(() => mockOutgoing()).toThrow("mocked already");
});

describe("the client's own traffic is let through", () => {
  const app = new App({
    routes: [get("/health", () => "ok"), websocketListener("/echo", ({ data }) => data)],
  });

  test.each([
    ["an App", () => AsyncTestClient.open(app)],
    ["Express", () => AsyncTestClient.open(express().get("/health", (_, res) => res.send("ok")))],
  ])("to %s", async (_, open) => {
    using mocks = mockOutgoing();
    await using client = await open();
    expect((await client.get("/health")).text()).toBe("ok");
    expect(await (await client.fetch("/health")).text()).toBe("ok");
    expect(mocks.requests).toEqual([]);
  });

  test("to a URL, WebSockets included", async () => {
    await using server = await serve(app, { port: 0 });
    using mocks = mockOutgoing();
    await using client = await AsyncTestClient.open(server.url);
    expect((await client.get("/health")).text()).toBe("ok");
    expect(await (await client.fetch("/health")).text()).toBe("ok");
    await using socket = await client.websocket("/echo");
    await socket.sendText("hello");
    expect(await socket.receiveText()).toBe("hello");
    expect(mocks.requests).toEqual([]);
  });
});
