import { App, get } from "alidade";
import { sessions } from "alidade/middleware";
import { AsyncTestClient, TestClient } from "alidade/testing";
import { expect, test } from "vitest";

test.each(["inMemory", "inCookies"])("the sync client sets and reads the session of %s", (name) => {
  using client = TestClient.open(`tests/cli/sessions-app.ts:${name}`);
  client.setSessionData({ cart: ["Emma"] });
  expect(client.get("/").json()).toEqual({ cart: ["Emma"] });
  client.post("/");
  expect(client.getSessionData()).toEqual({ cart: ["Emma"], user: "ada" });
});

test("a session that the client would never send is an error, not a puzzling 401", async () => {
  const middleware = [sessions({ cookie: { secure: true } })];
  const app = new App({ routes: [get("/", () => "")], middleware });
  await using client = await AsyncTestClient.open(app, { baseUrl: "http://shop.example" });
  await expect(client.setSessionData({ user: "ada" })).rejects.toThrow("Use an https baseUrl");
});
