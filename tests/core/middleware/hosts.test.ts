import { App, get, serve } from "alidade";
import { allowedHosts, trustProxy, type TrustProxyOptions } from "alidade/middleware";
import { AsyncTestClient, createAsyncTestClient } from "alidade/testing";
import { expect, test } from "vitest";

const who = get("/", ({ request }) => `${request.client?.host} ${request.url.origin}`);
const hosts = allowedHosts(["shop.example", "*.cdn.example", "[::1]", "bücher.example"], {
  exclude: "/health",
});

test.each([
  ["shop.example", 200],
  ["SHOP.example.:8443", 200],
  ["a.b.cdn.example", 200],
  ["[::1]:8000", 200],
  ["xn--bcher-kva.example", 200],
  ["cdn.example", 400],
  ["evilcdn.example", 400],
  ["shop.example.evil.test", 400],
  ["evil.test/.cdn.example", 400],
  ["shop.example:80@evil.test", 400],
])("the host %s gets %i", async (host, status) => {
  await using client = await createAsyncTestClient([who], { middleware: [hosts] });
  expect((await client.get("/", { headers: { host } })).status).toBe(status);
});

test("a forwarded host counts only behind trustProxy, and an excluded path takes any", async () => {
  const headers = { host: "internal", "x-forwarded-host": "shop.example" };
  const routes = [who, get("/health", () => "ok")];
  await using bare = await createAsyncTestClient(routes, { middleware: [hosts] });
  expect((await bare.get("/", { headers })).status).toBe(400);
  expect((await bare.get("/health", { headers })).status).toBe(200);
  await using proxied = await createAsyncTestClient(routes, {
    middleware: [trustProxy({ hops: 1 }), hosts],
  });
  expect((await proxied.get("/", { headers })).status).toBe(200);
});

test.each<[TrustProxyOptions, string, string]>([
  [{ addresses: ["127.0.0.1"] }, "192.0.2.66, 203.0.113.9", "203.0.113.9"],
  [
    { addresses: ["127.0.0.0/8", "10.0.0.0/8"] },
    "10.1.1.1, 203.0.113.9:4711, 10.0.0.2",
    "203.0.113.9",
  ],
  [{ hops: 2 }, "192.0.2.66, [2001:db8::1]:80, 10.0.0.2", "2001:db8::1"],
  [{ hops: 1 }, "203.0.113.9, nonsense", "127.0.0.1"],
])("trusting %j, X-Forwarded-For: %s is the client %s", async (options, chain, client) => {
  await using server = await serve(new App({ routes: [who], middleware: [trustProxy(options)] }), {
    port: 0,
  });
  await using remote = await AsyncTestClient.open(server.url);
  const headers = {
    "x-forwarded-for": chain,
    "x-forwarded-proto": "https",
    "x-forwarded-host": "forged, shop.example",
  };
  expect((await remote.get("/", { headers })).text()).toBe(`${client} https://shop.example`);
});

test("a peer that is not a listed proxy is not believed", async () => {
  const middleware = [trustProxy({ addresses: ["10.0.0.0/8"] })];
  await using server = await serve(new App({ routes: [who], middleware }), { port: 0 });
  const headers = {
    "x-forwarded-for": "10.0.0.1",
    "x-forwarded-proto": "https",
    "x-forwarded-host": "forged",
  };
  const seen = await (await fetch(server.url, { headers })).text();
  expect(seen).toBe(`127.0.0.1 ${new URL(server.url).origin}`);
});

test("mistakes fail at construction", () => {
  for (const host of ["shop.*", "a.*.example", "https://shop.example", "shop.example:80", ""]) {
    expect(() => allowedHosts([host])).toThrow("is not a host");
  }
  expect(() => trustProxy({ addresses: ["10.0.0.0/33"] })).toThrow("CIDR");
  expect(() => trustProxy({} as never)).toThrow("either");
});
