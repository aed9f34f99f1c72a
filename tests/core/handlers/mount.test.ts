import { App, get, mount, PermissionDeniedException, Router } from "alidade";
import { createAsyncTestClient } from "alidade/testing";
import express from "express";
import { Hono } from "hono";
import { expect, test } from "vitest";

const echo = (url, body, header) => ({ url, body, header });
const TARGETS = {
  "a fetch handler": async (request) =>
    Response.json(
      echo(request.url.replace(/^.*?local/, ""), await request.json(), request.headers.get("x-a")),
    ),
  Hono: new Hono().post("*", async ({ req, json }) =>
    json(echo(req.url.replace(/^.*?local/, ""), await req.json(), req.header("x-a"))),
  ),
  Express: express().use(express.json(), (req, res) =>
    res.json(echo(req.url, req.body, req.get("x-a"))),
  ),
};

test.each(Object.entries(TARGETS))("%s gets the rest of the path, undecoded", async (_, target) => {
  const routes = [new Router({ path: "/v1/{shop:str}", routes: [mount("/old", target)] })];
  await using client = await createAsyncTestClient(routes);
  const response = await client.post("/v1/a/old/x%2520y/?q=1", {
    json: [1],
    headers: { "x-a": "b" },
  });
  expect(response.json()).toEqual(echo("/x%2520y/?q=1", [1], "b"));
});

test("the app's own routes come first, and the mount takes the rest", async () => {
  const routes = [mount("/", () => new Response("mounted")), get("/own", () => "own")];
  await using client = await createAsyncTestClient(routes);
  const answers = [
    client.get("/own"),
    client.post("/own"),
    client.get("/own/deeper"),
    client.get("/"),
  ];
  expect((await Promise.all(answers)).map((each) => each.text())).toEqual([
    "own",
    "mounted",
    "mounted",
    "mounted",
  ]);
});

test("guards cover a mount, which ends on a segment boundary", async () => {
  const guards = [() => Promise.reject(new PermissionDeniedException())];
  await using client = await createAsyncTestClient([mount("/old", { guards }, TARGETS.Express)]);
  expect([(await client.get("/old/x")).status, (await client.get("/older")).status]).toEqual([
    403, 404,
  ]);
});

test.each(["a fetch handler", "Express"])("maxBodySize covers %s", async (name) => {
  await using client = await createAsyncTestClient([mount("/", { maxBodySize: 4 }, TARGETS[name])]);
  expect((await client.post("/", { json: "too long" })).status).toBe(413);
});

test("a listener's exception is the request's error", async () => {
  const listener = (_request, _response) => {
    throw new Error("in the listener");
  };
  await using client = await createAsyncTestClient([mount("/", listener)]);
  await expect(client.get("/")).rejects.toThrow("in the listener");
});

test("a mounted App starts and stops with its host", async () => {
  const log = [];
  const inner = new App({
    onStartup: [() => log.push("start")],
    onShutdown: [() => log.push("stop")],
  });
  const client = await createAsyncTestClient([mount("/inner", inner)]);
  expect(log).toEqual(["start"]);
  await client.close();
  expect(log).toEqual(["start", "stop"]);
});
