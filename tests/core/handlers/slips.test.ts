// Habits from other frameworks, none of which may pass in silence.
import { App, get, HttpException, NotFoundException, redirect, reply, serve, sse } from "alidade";
import { sessions } from "alidade/middleware";
import { JwtAuth } from "alidade/security";
import { createAsyncTestClient } from "alidade/testing";
import { expect, test } from "vitest";

test("an error that is returned counts as thrown", async () => {
  await using client = await createAsyncTestClient([
    get("/missing", () => new NotFoundException()),
    get("/broken", async () => Object.assign(new Error("boom"), { password: "x" })),
  ]);
  expect((await client.get("/missing")).json()).toEqual({ status_code: 404, detail: "Not Found" });
  await expect(client.get("/broken")).rejects.toThrow("boom");
});

test.each([
  ["reply", () => reply("x", 404)],
  ["reply of a reply", () => reply(reply("x"), 404)],
  ["redirect", () => redirect("/x", 301)],
  ["sse", () => sse([], 200)],
  ["serve", () => serve(new App(), 3000)],
])("a number in place of the options of %s is refused", async (_, call) => {
  await expect(async () => call()).rejects.toThrow(/takes its options in an object/);
});

test.each([
  [() => new HttpException(404, "no"), /\{ status: 404 \}/],
  [() => get("/", (request, response) => response.send(request.url)), /gets one object/],
  [() => reply("x", { code: 404 }), /Its options are background, .*status/],
  [() => new App({ middleware: [JwtAuth] }), /new JwtAuth/],
])("%s says what to write", async (call, message) => {
  await expect(async () => call()).rejects.toThrow(message);
});

test("built-in middleware that is listed without its call says so", async () => {
  await using client = await createAsyncTestClient([get("/", () => "ok")], {
    middleware: [sessions],
  });
  await expect(client.get("/")).rejects.toThrow("Call it: sessions(...)");
});
