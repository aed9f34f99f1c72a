import { createServer } from "node:http";
import { App } from "alidade";
import {
  AsyncTestClient,
  subprocessAsyncClient,
  TestClient,
  type TestResponse,
} from "alidade/testing";
import express from "express";
import Fastify from "fastify";
import { Hono } from "hono";
import { expectTypeOf } from "vitest";

const client = await AsyncTestClient.open(new App());
expectTypeOf(client.app).toEqualTypeOf<App>();
expectTypeOf(client.get("/")).toEqualTypeOf<Promise<TestResponse>>();
expectTypeOf(client.fetch).toExtend<typeof fetch>();

// A test reaches into a body with no cast, or names its type.
const response = await client.post("/", { json: 0, query: { at: new Date(), n: [1, 2] } });
expectTypeOf(response.json().books[0].title).toBeAny();
expectTypeOf(response.json<{ id: number }>().id).toBeNumber();
expectTypeOf(response.trace.steps.length).toBeNumber();

for await (const { data } of await client.sse("/")) expectTypeOf(data).toBeString();
expectTypeOf((await client.websocket("/")).receiveText()).toEqualTypeOf<Promise<string>>();
// @ts-expect-error: no such option
await client.get("/", { params: {} });

await AsyncTestClient.open(express());
await AsyncTestClient.open(Fastify());
await AsyncTestClient.open(new Hono());
await AsyncTestClient.open(createServer());
await AsyncTestClient.open((request, reply) => reply.end(request.url));
await AsyncTestClient.open("http://127.0.0.1:8000");
// @ts-expect-error: not a target
await AsyncTestClient.open({ routes: [] });
expectTypeOf((await subprocessAsyncClient({ app: "./app.ts" })).app.pid).toBeNumber();

using sync = TestClient.open("./app.ts:app");
expectTypeOf(sync.get("/")).toEqualTypeOf<TestResponse>();
expectTypeOf(sync.websocket("/").receiveText()).toBeString();
for (const chunk of sync.stream("/")) expectTypeOf(chunk).toEqualTypeOf<Uint8Array>();
expectTypeOf(sync.portal.call(async (n: number) => `${n}`, 1)).toBeString();
// @ts-expect-error: the arguments must fit the function
sync.portal.call((n: number) => n, "1");
// @ts-expect-error: an app cannot cross threads
TestClient.open(new App());
