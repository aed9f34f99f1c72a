// Run by ../reporting.test.ts in a Vitest of its own. Most of these tests fail on purpose.
import { setTimeout as sleep } from "node:timers/promises";
import { App, get, post } from "alidade";
import { AsyncTestClient, TestClient } from "alidade/testing";
import { mockOutgoing } from "alidade/testing/msw";
import { clientFixture } from "alidade/testing/vitest";
import { test as base, describe, expect } from "vitest";
import { z } from "zod";

const lifecycle = [];
const app = new App({
  routes: [
    get("/wait/{ms:int}", ({ params }) => sleep(params.ms, "done")),
    post("/books", { data: z.object({ title: z.string() }) }, ({ data }) => data),
    get("/crash", () => Promise.reject(new RangeError("shelf collapsed"))),
    get("/rate", () =>
      fetch("http://rates.test/eur").then(
        () => "live",
        () => "fallback",
      ),
    ),
  ],
  onStartup: [() => lifecycle.push("start")],
  onShutdown: [() => lifecycle.push("stop")],
});

const test = base.extend("client", clientFixture(app)).extend(
  "sync",
  clientFixture(() => TestClient.open("./health.ts")),
);

test("wrong status", async ({ client }) => {
  await client.get("/wait/0");
  expect(await client.post("/books", { json: { title: 7 } })).toHaveStatus(201);
});

test("passes", async ({ client }) => {
  expect(lifecycle).toEqual(["start", "stop", "start"]);
  expect(await client.get("/wait/0")).toHaveStatus(200);
});

test("own client", async () => {
  await using client = await AsyncTestClient.open(app);
  expect(await client.get("/crash")).toHaveStatus(200);
});

test("sync client", ({ sync }) => {
  expect(sync.get("/health")).toHaveStatus(404);
});

test("many", async ({ client }) => {
  for (let n = 1; n <= 60; n++)
    expect(await client.post("/books", { json: { title: n < 60 ? "" : n } })).toHaveStatus(201);
});

test("retried", { retry: 1 }, async ({ client, task }) => {
  expect(await client.get(`/wait/${task.result.retryCount}`)).toHaveStatus(404);
});

test("swallowed", async ({ client, onTestFinished }) => {
  onTestFinished(mockOutgoing().close);
  expect((await client.get("/rate")).text()).toBe("fallback");
});

describe.concurrent("side by side", () => {
  test.for([20, 1])("concurrent %i", async (ms, { client }) => {
    expect(await client.get(`/wait/${ms}`)).toHaveStatus(404);
  });
});
