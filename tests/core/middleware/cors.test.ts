import { App, get, PermissionDeniedException, reply } from "alidade";
import { cors, type CorsOptions } from "alidade/middleware";
import { createAsyncTestClient } from "alidade/testing";
import { expect, test } from "vitest";

const ORIGIN = "https://app.example";
const refuse = () => {
  throw new PermissionDeniedException();
};
const routes = [
  get("/open", () => reply("ok", { headers: { vary: "Accept" } })),
  get("/guarded", { guards: [refuse] }, () => "secret"),
];
const open = (options: Partial<CorsOptions> = {}) =>
  createAsyncTestClient(routes, { middleware: [cors({ allowOrigins: [ORIGIN], ...options })] });
const preflight = (method: string, headers?: string, origin = ORIGIN) => ({
  headers: {
    origin,
    "access-control-request-method": method,
    "access-control-request-headers": headers,
  },
});

test("an anonymous preflight of a guarded route succeeds, and the GET is still refused", async () => {
  await using client = await open({ allowCredentials: true });
  const answer = await client.options("/guarded", preflight("GET", "X-Role, content-type"));
  expect(answer.status).toBe(204);
  expect(Object.fromEntries(answer.headers)).toMatchObject({
    "access-control-allow-origin": ORIGIN,
    "access-control-allow-credentials": "true",
    "access-control-allow-headers": "x-role, content-type",
    "access-control-max-age": "600",
  });
  expect((await client.get("/guarded", { headers: { origin: ORIGIN } })).status).toBe(403);
});

test("a page can read errors too, a routing 404 included", async () => {
  await using client = await open({ exposeHeaders: ["etag", "x-total"] });
  for (const path of ["/guarded", "/nowhere"]) {
    const { headers } = await client.get(path, { headers: { origin: ORIGIN } });
    expect(headers.get("access-control-allow-origin")).toBe(ORIGIN);
    expect(headers.get("access-control-expose-headers")).toBe("etag, x-total");
  }
});

test.each([
  ["the origin https://evil.test", preflight("GET", undefined, "https://evil.test")],
  ["the method DELETE", preflight("DELETE")],
  ["the header x-other", preflight("GET", "x-role,X-Other")],
])("a preflight is refused for %s", async (what, request) => {
  await using client = await open({ allowMethods: ["get"], allowHeaders: ["X-Role"] });
  const answer = await client.options("/open", request);
  expect(answer.json()).toEqual({ status_code: 400, detail: `CORS does not allow ${what}` });
  expect(answer.headers.has("access-control-allow-origin")).toBe(false);
});

test.each([
  ["https://a.b.shop.example", true],
  ["https://shop.example", false],
  ["https://evilshop.example", false],
  ["http://a.shop.example", false],
  ["https://a.shop.example:8443", false],
  ["https://pr-12.test", true],
  ["https://pr-12.test.evil.test", false],
  ["https://upper.example", true],
  ["null", false],
  [undefined, false],
])("the origin %s is allowed: %s; either way the reply varies by it", async (origin, allowed) => {
  const allowOrigins = [
    "https://*.shop.example",
    /https:\/\/pr-\d+\.test/g,
    "https://UPPER.example:443/",
  ];
  await using client = await open({ allowOrigins });
  const { headers } = await client.get("/open", { headers: { origin } });
  expect(headers.get("access-control-allow-origin")).toBe(allowed ? origin : null);
  expect(headers.get("vary")).toBe("Accept, Origin");
});

test("with any origin allowed, every reply is the same, and a plain OPTIONS is routed", async () => {
  await using client = await open({ allowOrigins: ["*"] });
  const { headers } = await client.get("/open");
  expect([headers.get("access-control-allow-origin"), headers.get("vary")]).toEqual([
    "*",
    "Accept",
  ]);
  const options = await client.options("/open", { headers: { origin: ORIGIN } });
  expect(options.headers.get("allow")).toBe("GET, HEAD, OPTIONS");
});

test("mistakes fail at construction", () => {
  expect(() => cors({ allowOrigins: ["*"], allowCredentials: true })).toThrow("List the origins");
  expect(() => cors({ allowOrigins: ["app.example"] })).toThrow("is not an origin");
  expect(() => cors({ allowOrigin: [ORIGIN] } as never)).toThrow('Did you mean "allowOrigins"?');
  const misplaced = get("/", { middleware: [cors({ allowOrigins: [ORIGIN] })] }, () => "");
  expect(() => new App({ routes: [misplaced] })).toThrow("Move it to the App");
});

test('with credentials, exposing "*" names each header, since a browser takes the star literally', async () => {
  await using client = await open({ allowCredentials: true, exposeHeaders: ["*"] });
  const { headers } = await client.get("/open", { headers: { origin: ORIGIN } });
  expect(headers.get("access-control-expose-headers")).toBe("content-type, vary");
});
