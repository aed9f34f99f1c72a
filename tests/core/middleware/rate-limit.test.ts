import { get, MemoryStore, Router } from "alidade";
import { rateLimit, trustProxy } from "alidade/middleware";
import { type AsyncTestClient, createAsyncTestClient } from "alidade/testing";
import { afterEach, expect, test, vi } from "vitest";

afterEach(() => void vi.useRealTimers());

const oneAMinute = () => [rateLimit({ limit: 1, per: "minute" })];

async function statuses(client: AsyncTestClient, ...paths: string[]) {
  const seen = [];
  for (const path of paths) seen.push((await client.get(path)).status);
  return seen;
}

test("the headers count down, a 429 says how long to wait, and waiting that long is enough", async () => {
  vi.useFakeTimers({ toFake: ["Date"] });
  const middleware = [rateLimit({ limit: 2, per: "minute" })];
  await using client = await createAsyncTestClient([get("/", () => "ok")], { middleware });
  expect(Object.fromEntries((await client.get("/")).headers)).toMatchObject({
    "ratelimit-limit": "2",
    "ratelimit-remaining": "1",
    "ratelimit-reset": "60",
    "ratelimit-policy": "2;w=60",
  });
  vi.advanceTimersByTime(20_500);
  await client.get("/");
  const refused = await client.get("/");
  expect(refused.json()).toEqual({ status_code: 429, detail: "Too Many Requests" });
  expect(Object.fromEntries(refused.headers)).toMatchObject({
    "ratelimit-remaining": "0",
    "retry-after": "40",
  });
  vi.advanceTimersByTime(40_000);
  expect((await client.get("/")).status).toBe(200);
});

test("two limits on different routes do not share a counter; one limit covers all its routes", async () => {
  await using client = await createAsyncTestClient([
    get("/a/{id:int}", { middleware: oneAMinute() }, () => "a"),
    get("/b", { middleware: oneAMinute() }, () => "b"),
    new Router({
      path: "/c",
      middleware: oneAMinute(),
      routes: [get("/1", () => "c"), get("/2", () => "c")],
    }),
  ]);
  expect(await statuses(client, "/a/1", "/b", "/c/2")).toEqual([200, 200, 200]);
  expect(await statuses(client, "/a/2", "/b", "/c/1")).toEqual([429, 429, 429]);
});

test("limits with one name share, and so do two copies of an app on one store", async () => {
  const stores = { rate_limit: new MemoryStore() };
  const named = () => [rateLimit({ limit: 1, per: 60, name: "login" })];
  const open = () =>
    createAsyncTestClient(
      [
        get("/a", { middleware: named() }, () => ""),
        get("/b", { middleware: named() }, () => ""),
        get("/c", { middleware: oneAMinute() }, () => ""),
      ],
      { stores },
    );
  await using first = await open();
  await using second = await open();
  expect(await statuses(first, "/a", "/b", "/c")).toEqual([200, 429, 200]);
  expect(await statuses(second, "/c")).toEqual([429]);
});

test.each([
  [2, 9],
  [9, 2],
])("under limits of %i and %i the client hears of the nearer", async (outer, inner) => {
  const middleware = [outer, inner].map((limit) => rateLimit({ limit, per: "hour" }));
  await using client = await createAsyncTestClient([get("/", { middleware }, () => "ok")]);
  const { headers } = await client.get("/");
  expect([headers.get("ratelimit-limit"), headers.get("ratelimit-remaining")]).toEqual(["2", "1"]);
});

test.each([
  ["203.0.113.1", "203.0.113.2", 200],
  ["203.0.113.1", "::ffff:203.0.113.1", 429],
  ["2001:db8::1", "2001:DB8:0:0:ffff::2", 429],
  ["2001:db8::1", "2001:db8:0:1::1", 200],
])("after a request from %s, one from %s gets %i", async (first, second, status) => {
  const middleware = [trustProxy({ hops: 1 }), ...oneAMinute()];
  await using client = await createAsyncTestClient([get("/", () => "ok")], { middleware });
  await client.get("/", { headers: { "x-forwarded-for": first } });
  expect((await client.get("/", { headers: { "x-forwarded-for": second } })).status).toBe(status);
});

test("a custom key counts on its own and is not stored; a made-up X-Forwarded-For changes nothing", async () => {
  const store = new MemoryStore();
  const middleware = [
    rateLimit({ limit: 1, per: "day", key: ({ headers }) => headers.get("x-api-key") }),
  ];
  await using client = await createAsyncTestClient([get("/", () => "ok")], {
    middleware,
    stores: { rate_limit: store },
  });
  const statusFor = async (headers: Record<string, string>) =>
    (await client.get("/", { headers })).status;
  expect(await statusFor({ "x-api-key": "hunter2" })).toBe(200);
  expect(await statusFor({ "x-api-key": "hunter2" })).toBe(429);
  expect(await statusFor({ "x-forwarded-for": "203.0.113.1" })).toBe(200);
  expect(await statusFor({ "x-forwarded-for": "203.0.113.2" })).toBe(429);
  expect((await store.keys()).keys.join()).not.toContain("hunter2");
});

test("a request that skipIf picks is neither counted nor refused", async () => {
  const middleware = [
    rateLimit({ limit: 1, per: "day", skipIf: async ({ query }) => query.has("vip") }),
  ];
  await using client = await createAsyncTestClient([get("/", () => "ok")], { middleware });
  expect(await statuses(client, "/?vip", "/", "/", "/?vip")).toEqual([200, 200, 429, 200]);
});

test("mistakes fail at construction", () => {
  expect(() => rateLimit({ limit: 0, per: "day" })).toThrow("limit must be a whole number");
  expect(() => rateLimit({ limit: 1, per: "week" as never })).toThrow("second, minute, hour, day");
});
