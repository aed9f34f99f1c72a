import { AsyncTestClient } from "alidade/testing";
import { beforeEach, expect, test } from "vitest";
import { app } from "../app.ts";
import { CLERK, READER } from "../members.ts";

beforeEach(() => app.stores.get("rate_limit").deleteAll());

test("a reader is known from login until logout", async () => {
  await using client = await AsyncTestClient.open(app);
  await client.post("/v1/account/login", { json: READER });
  expect((await client.get("/v1/account")).json()).toEqual({ name: "Reader", role: "customer" });
  await client.post("/v1/account/logout");
  expect((await client.get("/v1/account")).status).toBe(401);
});

test.each([
  [CLERK, 200],
  [READER, 403],
  [{ ...CLERK, password: "guess" }, 401],
])("after logging in with %j, the orders are %i", async (json, status) => {
  await using client = await AsyncTestClient.open(app);
  await client.post("/v1/account/login", { json });
  expect((await client.get("/v1/orders")).status).toBe(status);
});

test("after ten guesses even the right password has to wait", async () => {
  await using client = await AsyncTestClient.open(app);
  const json = { email: "nobody@example.com", password: "guess" };
  for (let guess = 0; guess < 10; guess++) await client.post("/v1/account/login", { json });
  expect((await client.post("/v1/account/login", { json: READER })).status).toBe(429);
});
