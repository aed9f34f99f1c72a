import { once } from "node:events";
import {
  App,
  type Connection,
  get,
  MemoryStore,
  post,
  reply,
  route,
  ServiceUnavailableException,
  stream,
} from "alidade";
import { compression, csrf, csrfToken, rateLimit, sessions } from "alidade/middleware";
import { AuthenticationMiddleware } from "alidade/security";
import { createAsyncTestClient } from "alidade/testing";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { z } from "zod";

let calls = 0;
const count = () => `${++calls}`;
beforeEach(() => void (calls = 0));
afterEach(() => void vi.useRealTimers());

/** The bodies of GET requests made in turn, each a path or the headers for `/`. */
async function bodies(app: App, ...requests: (string | Record<string, string>)[]) {
  const seen = [];
  for (const each of requests) {
    const [path, headers] = typeof each === "string" ? [each, {}] : ["/", each];
    seen.push(await (await app.fetch(`http://app${path}`, { headers })).text());
  }
  return seen.join(" ");
}

test.each([
  [true, 60],
  [5, 5],
  [{ expiresIn: 300 }, 300],
])("cache: %j keeps a reply for %i seconds", async (cache, seconds) => {
  vi.useFakeTimers({ toFake: ["Date"] });
  await using client = await createAsyncTestClient([
    get("/", { cache }, () => ({ call: count() })),
  ]);
  const first = await client.get("/");
  vi.advanceTimersByTime(seconds * 1000 - 1);
  const hit = await client.get("/");
  expect(hit.json()).toEqual({ call: "1" });
  expect(Object.fromEntries(hit.headers)).toEqual({
    ...Object.fromEntries(first.headers),
    age: `${seconds - 1}`,
  });
  vi.advanceTimersByTime(1);
  expect((await client.get("/")).json()).toEqual({ call: "2" });
});

test('"forever" lasts until the store is emptied, and a damaged entry is a miss', async () => {
  const store = new MemoryStore();
  const app = new App({
    routes: [get("/", { cache: "forever" }, count)],
    stores: { response_cache: store },
  });
  expect(await bodies(app, "/", "/")).toBe("1 1");
  const [key] = (await store.keys()).keys;
  expect(await store.expiresIn(key!)).toBeUndefined();
  await store.set(key!, "damaged");
  expect(await bodies(app, "/", "/")).toBe("2 2");
  await store.deleteAll();
  expect(await bodies(app, "/")).toBe("3");
});

test("the key is the URL in any order of names, or the route's own", async () => {
  const key = ({ query }: Connection) => `${query.get("a")}`;
  const routes = [
    get("/{any:str}", { cache: true }, count),
    get(["/k/1", "/k/2"], { cache: { key } }, count),
  ];
  const app = new App({ routes });
  expect(await bodies(app, "/x?a=1&b=2", "/x/?b=2&a=1", "/y?a=1&b=2", "/x?a=1%26b%3D2")).toBe(
    "1 1 2 3",
  );
  expect(await bodies(app, "/x?a=1&a=2", "/x?a=2&a=1")).toBe("4 5");
  expect(await bodies(app, "/k/1?a=1", "/k/1?a=1&utm=x", "/k/1?a=2", "/k/2?a=1")).toBe("6 6 7 8");
  expect(await (await app.fetch("http://other/x?a=1&b=2")).text()).toBe("9");
});

test("errors are not cached, and methods do not share an entry", async () => {
  const flaky = () => {
    if (++calls === 1) throw new ServiceUnavailableException();
    return calls === 2 ? reply("gone", { status: 404 }) : `${calls}`;
  };
  await using client = await createAsyncTestClient([
    route("/", { methods: ["GET", "POST"], cache: true }, flaky),
  ]);
  const seen = [];
  for (const method of ["get", "get", "post", "get", "post", "get"] as const) {
    const response = await client[method]("/");
    seen.push(response.status < 400 ? response.text() : response.status);
  }
  expect(seen).toEqual([503, 404, "3", "4", "5", "4"]);
  expect([(await client.head("/")).headers.has("age"), calls]).toEqual([true, 5]);
});

test("a cached POST is keyed by its body, and storeIf can keep a 404", async () => {
  const cache = { storeIf: ({ status }: { status: number }) => status === 404 };
  const search = post("/", { data: z.string(), cache }, ({ data }) =>
    reply(data + count(), { status: 404 }),
  );
  await using client = await createAsyncTestClient([search]);
  const seen = [];
  for (const json of ["a", "b", "a"]) seen.push((await client.post("/", { json })).text());
  expect(seen).toEqual(["a1", "b2", "a1"]);
});

test.each(["authorization", "cookie", "x-api-key", "x-anything", "accept-language"])(
  "callers who differ in %s do not share a reply, unless it is shared",
  async (name) => {
    const requests = [
      { [name]: "a=1" },
      { [name]: "a=2" },
      {},
      { [name]: "a=1", "x-request-id": "9" },
    ];
    expect(await bodies(new App({ routes: [get("/", { cache: true }, count)] }), ...requests)).toBe(
      "1 2 3 1",
    );
    const shared = new App({ routes: [get("/", { cache: { shared: true } }, count)] });
    expect(await bodies(shared, ...requests)).toBe("4 4 4 4");
  },
);

test("users are told apart however they were recognised", async () => {
  class ByAgent extends AuthenticationMiddleware<object> {
    authenticate({ headers }: Connection) {
      const user = { id: BigInt(headers.get("user-agent")!), self: {} };
      if (user.id === 0n) user.self = user;
      return { user };
    }
  }
  const app = new App({ routes: [get("/", { cache: true }, count)], middleware: [new ByAgent()] });
  const agents = ["1", "2", "1", "0", "0"].map((agent) => ({ "user-agent": agent }));
  expect(await bodies(app, ...agents)).toBe("1 2 1 3 4");
});

test("even a shared entry follows declared parameters and Vary", async () => {
  const options = {
    cache: { shared: true },
    headers: { edition: z.string().optional() },
    responseHeaders: { vary: "Accept-Language" },
  };
  const app = new App({ routes: [get("/", options, count)] });
  expect(await bodies(app, { edition: "a" }, { edition: "b" }, { edition: "a" })).toBe("1 2 1");
  expect(
    await bodies(
      app,
      { "accept-language": "fr" },
      { "accept-language": "fr" },
      { "accept-language": "de" },
    ),
  ).toBe("3 3 4");
});

test("a reply that sets a cookie, itself or through middleware, or forbids it, is not stored", async () => {
  const cache = { shared: true };
  const routes = [
    get("/cookie", { cache }, () => reply(count(), { cookies: { id: "1" } })),
    get(
      "/session",
      { cache, middleware: [sessions()] },
      ({ request }) => (request.session.n = count()),
    ),
    get(
      "/csrf",
      { cache, middleware: [csrf({ secret: "s".repeat(32) })] },
      ({ request }) => csrfToken(request) && count(),
    ),
    get("/no-store", { cache, cacheControl: { noStore: true } }, count),
    get("/private", { cache, cacheControl: { private: true } }, count),
  ];
  const twiceEach = routes.flatMap(({ paths }) => [...paths, ...paths]);
  expect(await bodies(new App({ routes }), ...twiceEach)).toBe("1 2 3 4 5 6 7 8 9 10");
});

test("guards and middleware run on a hit, and their headers are not stored", async () => {
  const guards = [({ headers }: Connection) => !headers.has("x-banned")];
  const middleware = [rateLimit({ limit: 4, per: "minute" }), compression({ minimumSize: 0 })];
  const beforeRequest = vi.fn();
  await using client = await createAsyncTestClient([
    get("/", { cache: { shared: true }, etag: true, guards, middleware, beforeRequest }, count),
  ]);
  const miss = await client.get("/", { headers: { "accept-encoding": "gzip" } });
  const hit = await client.get("/", { headers: { "accept-encoding": "identity" } });
  expect([miss, hit].map(({ headers }) => headers.get("ratelimit-remaining"))).toEqual(["3", "2"]);
  expect([
    hit.text(),
    hit.headers.get("content-encoding"),
    hit.headers.get("ratelimit-limit"),
  ]).toEqual(["1", null, "4"]);
  expect((await client.get("/", { headers: { "x-banned": "1" } })).status).toBe(403);
  expect(
    (await client.get("/", { headers: { "if-none-match": hit.headers.get("etag")! } })).status,
  ).toBe(304);
  expect(beforeRequest).toHaveBeenCalledOnce();
});

test("a stream is stored only if it was sent to its end and is not too long", async () => {
  const routes = [
    get("/web", { cache: true }, () => new Response(count())),
    get("/long", { cache: true }, () => stream([count(), Buffer.alloc(1_000_000)])),
    get("/cut", { cache: true }, ({ request }) =>
      stream(async function* () {
        yield count();
        await once(request.signal, "abort");
      }),
    ),
  ];
  const app = new App({ routes });
  const started = await app.start();
  expect(await bodies(app, "/web", "/web")).toBe("1 1");
  await bodies(app, "/long");
  const reader = (await app.fetch("http://app/cut")).body!.getReader();
  await reader.read();
  const waiting = reader.read();
  await Promise.all([reader.cancel(), waiting, started.close()]);
  expect((await app.stores.get("response_cache").keys()).keys).toEqual([
    expect.stringContaining("/web"),
  ]);
});

test("mistakes fail at construction and name the route", () => {
  const build = (cache: unknown) => () =>
    new App({ routes: [get("/x", { cache: cache as never }, count)] });
  expect(build(0)).toThrow(/GET \/x: .*positive number of seconds/);
  expect(build({ share: true })).toThrow('Did you mean "shared"?');
});

test("what a handler made for HEAD is never the answer to a GET", async () => {
  const lazy = get("/", { cache: true }, ({ request }) =>
    request.method === "HEAD" ? "" : count(),
  );
  const app = new App({ routes: [lazy] });
  await app.fetch("http://app/", { method: "HEAD" });
  expect(await bodies(app, "/", "/")).toBe("1 1");
});
