import { App, Controller, get, HttpRequest, HttpResponse, post, reply, Router } from "alidade";
import { AsyncTestClient, createAsyncTestClient } from "alidade/testing";
import { expect, test } from "vitest";
import { z } from "zod";

/** An app with one handler under a router and a controller, and options for each of the four. */
function layered([app, router, controller, own], fn = (_args) => "ok") {
  class Inner extends Controller {
    path = "/c";
    handler = get("/h", own, fn);
  }
  const routes = [
    new Router({ path: "/r", routes: [Object.assign(new Inner(), controller)], ...router }),
  ];
  return AsyncTestClient.open(new App({ routes, ...app }));
}

test("middleware, then guards, run from the app to the handler and left to right", async () => {
  const order = [];
  const around = (name) => (next) => async (connection) => {
    order.push(name);
    const response = await next(connection);
    order.push(`/${name}`);
    return response;
  };
  const options = ["a", "r", "c", "h"].map((name) => ({
    middleware: [around(`${name}1`), around(`${name}2`)],
    guards: [() => void order.push(`guard-${name}`)],
  }));
  await using client = await layered(options);
  await client.get("/r/c/h");
  expect(order.join(" ")).toBe(
    "a1 a2 r1 r2 c1 c2 h1 h2 guard-a guard-r guard-c guard-h /h2 /h1 /c2 /c1 /r2 /r1 /a2 /a1",
  );
});

test("opt merges by key, and a guard sees the result", async () => {
  let seen;
  const guards = [(_, handler) => void (seen = handler.opt)];
  await using client = await layered([
    { guards, opt: { a: "app", b: "app" } },
    { opt: { b: "router", c: "router" } },
    { opt: { c: "controller", d: "controller" } },
    { opt: { d: "handler" } },
  ]);
  await client.get("/r/c/h");
  expect(seen).toEqual({ a: "app", b: "router", c: "controller", d: "handler" });
});

test("parameters of every layer are validated, and the closest declaration wins", async () => {
  const options = [
    { cookies: { visitor: z.string() } },
    { headers: { tenant: z.string().default("main") } },
    { query: { limit: z.int().max(100) } },
    { query: { limit: z.int().max(50) } },
  ];
  await using client = await layered(options, ({ query, headers, cookies }) => [
    query,
    headers,
    cookies,
  ]);
  const good = await client.get("/r/c/h?limit=50", { cookies: { visitor: "v" } });
  expect(good.json()).toEqual([{ limit: 50 }, { tenant: "main" }, { visitor: "v" }]);
  expect((await client.get("/r/c/h?limit=51")).json().extra).toMatchObject([
    { key: "limit", source: "query" },
    { key: "visitor", source: "cookie" },
  ]);
});

test("response headers and cookies merge by name, and the reply's own win", async () => {
  const options = [
    { responseHeaders: { "X-A": "app", "x-b": "app" }, responseCookies: { a: "app", b: "app" } },
    { responseHeaders: { "x-a": "router", "x-documented": { description: "Set elsewhere" } } },
    { responseCookies: [{ name: "a", value: "controller", httpOnly: true }] },
    {},
  ];
  const own = reply("ok", { headers: { "x-b": "reply" }, cookies: { b: "reply" } });
  await using client = await layered(options, () => own);
  const { headers } = await client.get("/r/c/h");
  expect(["x-a", "x-b", "x-documented"].map((name) => headers.get(name))).toEqual([
    "router",
    "reply",
    null,
  ]);
  expect(headers.getSetCookie()).toEqual([
    "b=reply; Path=/; SameSite=Lax",
    "a=controller; Path=/; HttpOnly; SameSite=Lax",
  ]);
});

test("the closest layer wins a single setting, and null switches it off", async () => {
  await using client = await layered([
    { cacheControl: { noStore: true }, beforeRequest: () => "app", etag: "v1" },
    { cacheControl: { public: true, maxAge: 60, immutable: false } },
    { beforeRequest: null },
    { etag: null },
  ]);
  const response = await client.get("/r/c/h");
  expect(response.text()).toBe("ok");
  expect(response.headers.get("cache-control")).toBe("public, max-age=60");
  expect(response.headers.has("etag")).toBe(false);
});

test("maxBodySize is layered, and null lifts it", async () => {
  const size = async ({ request }) => (await request.bytes()).length;
  const routes = [post("/small", size), post("/any", { maxBodySize: null }, size)];
  await using client = await createAsyncTestClient(routes, { maxBodySize: 4 });
  expect((await client.post("/small", { body: "1234" })).json()).toBe(4);
  expect((await client.post("/small", { body: "12345" })).status).toBe(413);
  expect((await client.post("/any", { body: "12345" })).json()).toBe(5);
});

test("requestClass and responseClass replace the defaults", async () => {
  class LocalRequest extends HttpRequest {
    get language() {
      return this.headers.get("accept-language");
    }
  }
  class Csv extends HttpResponse {
    static mediaType = "text/csv";
    static render = (row) => Object.values(row).join();
  }
  const returns = z.object({ id: z.int(), language: z.string() });
  await using client = await layered(
    [{ requestClass: LocalRequest }, { responseClass: Csv }, {}, { returns }],
    ({ request }) => ({ id: 1, language: request.language, secret: "x" }),
  );
  const response = await client.get("/r/c/h", { headers: { "accept-language": "pl" } });
  expect([response.headers.get("content-type"), response.text()]).toEqual(["text/csv", "1,pl"]);
});

test("type encoders merge by class", async () => {
  class Money {}
  class Colour {}
  const options = [
    {
      typeEncoders: [
        [Money, () => "app"],
        [Colour, () => "app"],
      ],
    },
    {},
    { typeEncoders: new Map([[Money, () => "controller"]]) },
    {},
  ];
  await using client = await layered(options, () => [new Money(), new Colour()]);
  expect((await client.get("/r/c/h")).json()).toEqual(["controller", "app"]);
});

test("one handler sits in two routers, and takes each one's settings", async () => {
  const who = get("/who", { name: "who" }, ({ request }) => request.route.opt.who);
  const routes = ["a", "b"].map(
    (name) => new Router({ path: name, opt: { who: name }, routes: [who] }),
  );
  await using client = await createAsyncTestClient(routes);
  expect([(await client.get("/a/who")).text(), (await client.get("/b/who")).text()]).toEqual([
    "a",
    "b",
  ]);
  expect(who.opt).toEqual({});
});

test("a controller may inherit, use getters and methods, and name a handler like an option", async () => {
  class Base extends Controller {
    word = "base";
    tags = get("/tags", () => this.word);
    afterRequest(response) {
      response.headers.set("x-word", this.word);
    }
  }
  class Derived extends Base {
    word = "derived";
    get path() {
      return `/${this.word}`;
    }
  }
  await using client = await createAsyncTestClient([Derived]);
  const response = await client.get("/derived/tags");
  expect([response.text(), response.headers.get("x-word")]).toEqual(["derived", "derived"]);
});

test("a copy of a handler leaves the original as it was", () => {
  const fn = () => "ok";
  const original = get("/", { name: "home", opt: { role: "staff" } }, fn);
  const copy = original.copy({ opt: { role: "guest" } });
  expect([copy.name, copy.opt, copy.fn]).toEqual(["home", { role: "guest" }, fn]);
  expect(original.opt).toEqual({ role: "staff" });
  expect(() => (original.opt.role = "guest")).toThrow(TypeError);
});
