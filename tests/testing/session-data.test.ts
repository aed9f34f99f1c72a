import { App, get } from "alidade";
import { sessions } from "alidade/middleware";
import { AsyncTestClient } from "alidade/testing";
import { expect, test } from "vitest";
import { inCookies, inMemory } from "../cli/sessions-app.ts";

test.each(Object.entries({ inMemory, inCookies }))(
  "a session %s is set and read",
  async (_, app) => {
    await using client = await AsyncTestClient.open(app);
    await client.setSessionData({ cart: ["Emma"] });
    expect((await client.get("/")).json()).toEqual({ cart: ["Emma"] });
    await client.post("/");
    expect(await client.getSessionData()).toEqual({ cart: ["Emma"], user: "ada" });
  },
);

test("a session that the client would never send is an error, not a puzzling 401", async () => {
  const middleware = [sessions({ cookie: { secure: true } })];
  const app = new App({ routes: [get("/", () => "")], middleware });
  await using client = await AsyncTestClient.open(app, { baseUrl: "http://shop.example" });
  await expect(client.setSessionData({ user: "ada" })).rejects.toThrow("Use an https baseUrl");
});
