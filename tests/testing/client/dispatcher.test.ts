import { App, dependency, get, provide, reply, stream } from "alidade";
import { AsyncTestClient, createDispatcher } from "alidade/testing";
import express from "express";
import createClient from "openapi-fetch";
import { request } from "undici";
import { expect, onTestFinished, test, vi } from "vitest";
import { createApp } from "./apps/sample.ts";

test("the global fetch and undici's request reach an app at any origin", async () => {
  await using dispatcher = await createDispatcher(createApp());
  const response = await fetch("https://api.invalid/echo?a=1", {
    dispatcher,
    method: "POST",
    body: "hi",
  });
  expect(await response.json()).toMatchObject({ body: "hi", headers: { host: "api.invalid" } });
  const { statusCode, body } = await request("http://other.invalid/tags/x", { dispatcher });
  expect([statusCode, await body.text()]).toEqual([200, "x"]);
});

test("it streams, and hanging up cancels the producer", async () => {
  await using dispatcher = await createDispatcher(createApp());
  const call = (path) => fetch(`http://api.invalid${path}`, { dispatcher });
  const reader = (await call("/ticks")).body.getReader();
  await reader.read();
  await reader.cancel();
  await vi.waitFor(async () =>
    expect(await (await call("/notes")).json()).toEqual(["ticks closed"]),
  );
});

test("an endless body that never waits lets the caller's own limit fire", async () => {
  await using dispatcher = await createDispatcher(createApp());
  const read = async () => {
    const signal = AbortSignal.timeout(50);
    const { body } = await fetch("http://api.invalid/flood", { dispatcher, signal });
    await body.pipeTo(new WritableStream());
  };
  await expect(read()).rejects.toMatchObject({ name: "TimeoutError" });
});

test("a header that is not ASCII arrives as it was set", async () => {
  const options = { headers: { "x-latin": "é" } };
  const routes = [
    get("/whole", () => reply("é", options)),
    get("/parts", () => stream(["é"], options)),
  ];
  await using dispatcher = await createDispatcher(new App({ routes }));
  for (const path of ["whole", "parts"]) {
    const { headers, body } = await request(`http://api.invalid/${path}`, { dispatcher });
    expect([headers["x-latin"], await body.text()]).toEqual(["é", "é"]);
  }
});

test("it serves another framework's app, with fake timers too", async () => {
  await using dispatcher = await createDispatcher(
    express().get("/", (req, res) => res.send(req.protocol)),
  );
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  for (const scheme of ["http", "https", "https"]) {
    expect(await (await fetch(`${scheme}://api.invalid`, { dispatcher })).text()).toBe(scheme);
  }
});

test("it takes overrides, and runs start-up and shutdown once", async () => {
  const [name, order] = [dependency("name"), []];
  const app = new App({
    routes: [get("/", { inject: { name } }, ({ name }) => name)],
    dependencies: [provide(name, () => "real")],
    onStartup: [() => order.push("up")],
    onShutdown: [() => order.push("down")],
  });
  const dispatcher = await createDispatcher(app, { overrides: [provide(name, () => "fake")] });
  order.push(await (await fetch("http://api.invalid", { dispatcher })).text());
  await dispatcher.close();
  await dispatcher.destroy();
  expect(order).toEqual(["up", "fake", "down"]);
});

test("a generated SDK runs on client.fetch", async () => {
  await using client = await AsyncTestClient.open(createApp());
  const sdk = createClient({ baseUrl: client.baseUrl, fetch: client.fetch });
  const { data } = await sdk.POST("/echo/{name}", {
    params: { path: { name: "x" } },
    body: { n: 1 },
  });
  expect(data).toMatchObject({ path: "/echo/x", body: '{"n":1}' });
});
