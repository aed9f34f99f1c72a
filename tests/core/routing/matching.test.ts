import {
  App,
  defineMiddleware,
  get,
  head,
  NotFoundException,
  post,
  put,
  reply,
  route,
  Router,
} from "alidade";
import { createAsyncTestClient } from "alidade/testing";
import { describe, expect, test } from "vitest";
import { z } from "zod";

async function answer(routes, path, method = "GET") {
  await using client = await createAsyncTestClient(routes);
  const response = await client.request(method, path);
  return response.status < 300 ? response.text() : response.status;
}

describe("finding a route", () => {
  test("a literal beats a parameter, whichever comes first", async () => {
    const routes = [get("/users/{name:str}", () => "param"), get("/users/me", () => "literal")];
    expect(await answer(routes, "/users/me")).toBe("literal");
    expect(await answer(routes, "/users/you")).toBe("param");
  });

  test("a dead end backtracks, and leaves no value behind", async () => {
    const routes = [
      get("/a/b/c", () => "literal"),
      get("/a/{n:int}/e", () => "int"),
      get("/a/{x:str}/d", ({ params }) => params),
    ];
    expect(await answer(routes, "/a/b/d")).toBe('{"x":"b"}');
    expect(await answer(routes, "/a/7/d")).toBe('{"x":"7"}');
  });

  test("a literal that lacks the method gives way to a parameter that has it", async () => {
    const routes = [get("/users/me", () => "me"), post("/users/{name:str}", () => "posted")];
    expect(await answer(routes, "/users/me", "POST")).toBe("posted");
  });

  test("a narrow type beats a wide one", async () => {
    const routes = [
      get("/x/{rest:path}", () => "path"),
      get("/x/{slug:str}", () => "str"),
      get("/x/{n:float}", () => "float"),
      get("/x/{id:int}", () => "int"),
    ];
    const answers = ["/x/7", "/x/7.5", "/x/seven", "/x/7/8"].map((path) => answer(routes, path));
    expect(await Promise.all(answers)).toEqual(["int", "float", "str", "path"]);
  });

  test.each(["/a/b", "/a/b/", "//a///b"])("slashes are ignored in %s", async (path) => {
    expect(await answer([get("a//b/", ({ request }) => request.path)], path)).toBe("/a/b");
  });

  test.each([
    ["/tags/a%2520b", "a%20b"],
    ["/tags/a%2Fb", "a/b"],
    ["/tags/a+b", "a+b"],
    ["/tags/żółw", "żółw"],
    ["/tags/%E0%A4%A", 400],
    ["/tags/%FF", 400],
  ])("%s is decoded once, after splitting", async (path, expected) => {
    expect(await answer([get("/tags/{tag:str}", ({ params }) => params.tag)], path)).toBe(expected);
  });

  test.each(["/constructor", "/__proto__", "/toString"])("%s is just a path", async (path) => {
    expect(await answer([get("/", () => "home")], path)).toBe(404);
  });

  test("one handler answers several paths and methods, each with its own status", async () => {
    const handler = route(
      ["/a", "/b/{n:int}"],
      { methods: ["PUT", "POST"] },
      ({ params }) => params,
    );
    await using client = await createAsyncTestClient([handler]);
    const [first, second] = [await client.put("/a"), await client.post("/b/2")];
    expect([first.status, first.json()]).toEqual([200, {}]);
    expect([second.status, second.json()]).toEqual([201, { n: 2 }]);
  });

  test("a router's path parameter reaches its handlers", async () => {
    const orders = get(
      "/orders",
      { params: { shop: z.int().max(9) } },
      ({ params }) => params.shop,
    );
    const routes = [new Router({ path: "/shops/{shop:int}", routes: [orders] })];
    expect(await answer(routes, "/shops/4/orders")).toBe("4");
    expect(await answer(routes, "/shops/10/orders")).toBe(400);
  });
});

describe("path types", () => {
  const UUID = "0b5e8f0e-7c1a-4c0e-9d53-2f1f0e6f8a11";
  const CASES = [
    ["str", "7", "7"],
    ["uuid", UUID, UUID],
    ["path", "a/b.txt", "a/b.txt"],
    ["int", "-7", -7],
    ["float", "7.5", 7.5],
    ["decimal", "0.10000000000000000001", "0.10000000000000000001"],
    ["date", "2024-02-29", "2024-02-29"],
    ["time", "23:59:01", "23:59:01"],
    ["datetime", "2024-02-29T10:00:00.000Z", new Date("2024-02-29T10:00:00Z")],
    ["timedelta", "PT1.5S", 1500],
  ];

  test.each(CASES)("%s reads %s, and urlFor leads back to it", async (type, text, value) => {
    const seen = [];
    const handler = get(`/{v:${type}}`, { name: "it" }, ({ params }) => void seen.push(params.v));
    await using client = await createAsyncTestClient([handler]);
    await client.get(`/${text}`);
    await client.get(client.app.urlFor("it", { v: value }));
    expect(seen).toEqual([value, value]);
  });

  test.each([
    ["int", "7.5"],
    ["int", "9007199254740993"],
    ["int", "0x10"],
    ["float", "Infinity"],
    ["uuid", "7"],
    ["date", "2023-02-29"],
    ["time", "25:00:00"],
  ])("a %s route does not match %s", async (type, text) => {
    expect(await answer([get(`/{v:${type}}`, () => "matched")], `/${text}`)).toBe(404);
  });
});

describe("methods", () => {
  const lamp = [get("/lamp", () => "on"), put("/lamp", () => "set")];

  test("OPTIONS and a 405 both list every method", async () => {
    await using client = await createAsyncTestClient(lamp);
    const [options, refused] = [await client.options("/lamp"), await client.post("/lamp")];
    expect([options.status, refused.status]).toEqual([204, 405]);
    expect(options.headers.get("allow")).toBe("GET, HEAD, PUT, OPTIONS");
    expect(refused.headers.get("allow")).toBe("GET, HEAD, PUT, OPTIONS");
  });

  test("Allow covers every route that the path could reach", async () => {
    await using client = await createAsyncTestClient([...lamp, post("/{name:str}", () => "")]);
    const { headers } = await client.delete("/lamp");
    expect(headers.get("allow")).toBe("GET, HEAD, POST, PUT, OPTIONS");
  });

  test("HEAD gives GET's headers and no body, unless it has a handler of its own", async () => {
    const sized = head("/big", () => reply(undefined, { headers: { "content-length": 900 } }));
    await using client = await createAsyncTestClient([...lamp, get("/big", () => "x"), sized]);
    const response = await client.head("/lamp");
    expect([response.headers.get("content-length"), response.text()]).toEqual(["2", ""]);
    expect((await client.head("/big")).headers.get("content-length")).toBe("900");
  });

  test("automatic OPTIONS runs the layers' middleware, but no guard and no validation", async () => {
    const stamp = (next) => async (connection) => {
      const response = await next(connection);
      response.headers.set("x-stamp", "yes");
      return response;
    };
    const tenant = defineMiddleware({ headers: { tenant: z.string() }, handle: (next) => next });
    const refuse = () => {
      throw new NotFoundException();
    };
    const options = { middleware: [stamp, tenant], guards: [refuse] };
    await using client = await createAsyncTestClient(lamp, options);
    const preflight = await client.options("/lamp");
    expect([preflight.status, preflight.headers.get("x-stamp")]).toEqual([204, "yes"]);
    expect((await client.get("/lamp", { headers: { tenant: "a" } })).status).toBe(404);
  });
});

describe("urlFor", () => {
  const page = get(["/pages", "/pages/{n:int}"], { name: "page" }, () => "");
  const tag = get("/tags/{tag:str}", { name: "tag" }, () => "");
  const app = new App({ path: "/api", routes: [new Router({ path: "/v1", routes: [page, tag] })] });

  test("picks the path that fits the values, and encodes them", () => {
    expect(app.urlFor("page")).toBe("/api/v1/pages");
    expect(app.urlFor("page", { n: 2 })).toBe("/api/v1/pages/2");
    expect(app.urlFor("tag", { tag: "a/b ?" })).toBe("/api/v1/tags/a%2Fb%20%3F");
  });

  test.each([
    ["pgae", {}, /No route is named "pgae". Did you mean "page"/],
    ["tag", {}, /is \/api\/v1\/tags\/\{tag:str\}, but got no values/],
    ["page", { m: 1 }, /but got m/],
    ["page", { n: 1.5 }, /cannot take this "n"/],
    ["tag", { tag: ".." }, /cannot take this "tag"/],
  ])("refuses %s with %j", (name, params, message) => {
    expect(() => app.urlFor(name, params)).toThrow(message);
  });
});
