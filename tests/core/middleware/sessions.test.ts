import { randomBytes } from "node:crypto";
import { EventEmitter, once } from "node:events";
import {
  App,
  del,
  get,
  InternalServerException,
  MemoryStore,
  post,
  put,
  Router,
  websocket,
} from "alidade";
import {
  CookieSessionBackend,
  regenerateSession,
  type SessionOptions,
  sessions,
  StoreSessionBackend,
} from "alidade/middleware";
import { AsyncTestClient } from "alidade/testing";
import fc from "fast-check";
import { afterEach, describe, expect, test, vi } from "vitest";
import { z } from "zod";

afterEach(() => void vi.useRealTimers());

const secret = "s".repeat(32);
const slow = new EventEmitter();

const routes = [
  get("/", ({ request }) => request.session),
  put(
    "/",
    { data: z.record(z.string(), z.unknown()) },
    ({ request, data }) => void (request.session = data),
  ),
  del("/", ({ request }) => void (request.session = {})),
  post("/login", ({ request }) => {
    regenerateSession(request);
    request.session.user = "ada";
  }),
  post("/append", ({ request }) => void (request.session.cart as string[]).push("Emma")),
  post("/fail", ({ request }) => {
    request.session.user = "ada";
    throw new InternalServerException();
  }),
  post("/map", ({ request }) => void (request.session.cart = new Map())),
  get("/slow", { query: { write: z.boolean().default(false) } }, async ({ request, query }) => {
    const released = once(slow, "release");
    slow.emit("waiting");
    await released;
    if (query.write) request.session.late = true;
  }),
  get("/skipped", { opt: { skipSession: true } }, ({ request }) => request.session),
  websocket("/socket", async ({ socket }) => {
    socket.session.before = true;
    await socket.accept();
    await socket.sendJson(socket.session);
    socket.session.after = await socket.receiveJson();
  }),
];

const appWith = (options: SessionOptions = {}, store = new MemoryStore()) =>
  new App({ routes, middleware: [sessions(options)], stores: { sessions: store } });
const cookiesOf = (response: { headers: { getSetCookie(): string[] } }) =>
  response.headers.getSetCookie().map((line) => line.replace(/;.*/, ""));
const readWith = async (app: App, cookie: string) =>
  (await app.fetch("http://app/", { headers: { cookie } })).json();
const logIn = async (app: App) =>
  cookiesOf(await app.fetch("http://app/login", { method: "POST" }))[0]!;

describe.each([
  ["a store", new StoreSessionBackend()],
  ["a cookie", new CookieSessionBackend({ secret })],
])("a session in %s", (_where, backend) => {
  const open = () => AsyncTestClient.open(appWith({ backend }));

  test("is written only when it changes, at any depth, and ends when it is emptied", async () => {
    await using client = await open();
    expect(cookiesOf(await client.get("/"))).toEqual([]);
    const first = await client.put("/", { json: { cart: [] } });
    expect(first.headers.get("set-cookie")).toMatch(
      /^session=[\w.-]+; Max-Age=1209600; Path=\/; HttpOnly; SameSite=Lax$/,
    );
    expect(cookiesOf(await client.put("/", { json: { cart: [] } }))).toEqual([]);
    await client.post("/append");
    const read = await client.get("/");
    expect([read.json(), read.headers.get("vary")]).toEqual([{ cart: ["Emma"] }, "Cookie"]);
    expect(cookiesOf(await client.delete("/"))).toEqual(["session="]);
    expect((await client.get("/")).json()).toEqual({});
  });

  test("a slow read-only request that ends after a login sets no cookie", async () => {
    await using client = await open();
    await client.put("/", { json: { theme: "dark" } });
    const reading = client.get("/slow");
    await once(slow, "waiting");
    await client.post("/login");
    slow.emit("release");
    expect(cookiesOf(await reading)).toEqual([]);
    expect((await client.get("/")).json()).toEqual({ theme: "dark", user: "ada" });
  });

  test("is empty if any character of the cookie is changed, added or cut", async () => {
    const app = appWith({ backend });
    const token = (await logIn(app)).slice("session=".length);
    expect(await readWith(app, `session=${token}`)).toEqual({ user: "ada" });
    const edits = fc.tuple(fc.nat(token.length), fc.nat(2), fc.stringMatching(/^[\w.~%=-]{0,2}$/));
    const property = fc.asyncProperty(edits, async ([at, cut, added]) => {
      const edited = token.slice(0, at) + added + token.slice(at + cut);
      fc.pre(edited !== token);
      expect(await readWith(app, `session=${edited}`)).toEqual({});
    });
    await fc.assert(property, { seed: 7, numRuns: 200 });
  });

  test("expires on the server, whatever the client keeps", async () => {
    vi.useFakeTimers({ toFake: ["Date"] });
    const app = appWith({ backend, maxAge: 60 });
    const cookie = await logIn(app);
    vi.advanceTimersByTime(59_000);
    expect(await readWith(app, cookie)).toEqual({ user: "ada" });
    vi.advanceTimersByTime(1000);
    expect(await readWith(app, cookie)).toEqual({});
  });

  test("does not open a session of another name", async () => {
    const store = new MemoryStore();
    const cookie = await logIn(appWith({ backend }, store));
    const admin = appWith({ backend, cookie: { name: "admin" } }, store);
    expect(await readWith(admin, cookie.replace("session", "admin"))).toEqual({});
  });

  test("is not saved by a request that fails", async () => {
    await using client = await open();
    expect(cookiesOf(await client.post("/fail"))).toEqual([]);
  });

  test("is read by a WebSocket, and changed before it accepts", async () => {
    await using client = await open();
    await client.post("/login");
    await using socket = await client.websocket("/socket");
    expect(await socket.receiveJson()).toEqual({ user: "ada", before: true });
    expect((await client.get("/")).json()).toEqual({ user: "ada", before: true });
  });

  test("is set and read by the test client", async () => {
    await using client = await open();
    expect(await client.getSessionData()).toEqual({});
    await client.setSessionData({ cart: [], padding: "x".repeat(5000) });
    await client.setSessionData({ cart: [] });
    await client.post("/append");
    expect(await client.getSessionData()).toEqual({ cart: ["Emma"] });
    await client.setSessionData({});
    expect((await client.get("/")).json()).toEqual({});
  });
});

describe("in a store", () => {
  test("an id that the server did not issue is never adopted", async () => {
    const app = appWith();
    const cookie = `session=${randomBytes(32).toString("hex")}`;
    const headers = { cookie, "content-type": "application/json" };
    const written = await app.fetch("http://app/", { method: "PUT", headers, body: '{"a":1}' });
    expect(await readWith(app, cookiesOf(written)[0]!)).toEqual({ a: 1 });
    expect(await readWith(app, cookie)).toEqual({});
  });

  test("logging in ends the old id, and the store holds neither id", async () => {
    const store = new MemoryStore();
    await using client = await AsyncTestClient.open(appWith({}, store));
    const [before] = cookiesOf(await client.put("/", { json: { a: 1 } }));
    const [after] = cookiesOf(await client.post("/login"));
    expect(after).not.toBe(before);
    const { keys } = await store.keys();
    expect(keys).toHaveLength(1);
    expect(`${before} ${after}`).not.toContain(keys[0]);
    expect(String(await store.get(keys[0]!))).toBe(
      '{"format":1,"cookie":"session","data":{"a":1,"user":"ada"}}',
    );
  });

  test("a slow write does not bring a session back after a logout", async () => {
    const store = new MemoryStore();
    await using client = await AsyncTestClient.open(appWith({}, store));
    await client.post("/login");
    const writing = client.get("/slow?write=true");
    await once(slow, "waiting");
    await client.delete("/");
    slow.emit("release");
    expect([cookiesOf(await writing), (await store.keys()).keys]).toEqual([[], []]);
  });

  test("renewOnAccess keeps a session alive while it is used", async () => {
    vi.useFakeTimers({ toFake: ["Date"] });
    await using client = await AsyncTestClient.open(
      appWith({ maxAge: 60, backend: new StoreSessionBackend({ renewOnAccess: true }) }),
    );
    await client.post("/login");
    const seen = [];
    for (const seconds of [50, 50, 61]) {
      vi.advanceTimersByTime(seconds * 1000);
      seen.push((await client.get("/")).json());
    }
    expect(seen).toEqual([{ user: "ada" }, { user: "ada" }, {}]);
  });

  test("what a WebSocket changes later is saved when it ends", async () => {
    await using client = await AsyncTestClient.open(appWith());
    await using socket = await client.websocket("/socket");
    await socket.receiveJson();
    await socket.sendJson(7);
    await expect.poll(() => client.getSessionData()).toEqual({ before: true, after: 7 });
  });
});

describe("in a cookie", () => {
  const backend = new CookieSessionBackend({ secret });

  test("growing from 20 bytes to 6 KB and back leaves no stale chunk", async () => {
    await using client = await AsyncTestClient.open(appWith({ backend }));
    const names = [];
    for (const size of [20, 6000, 20]) {
      const json = { text: "x".repeat(size) };
      const cookies = cookiesOf(await client.put("/", { json }));
      expect(Math.max(...cookies.map((cookie) => cookie.length))).toBeLessThan(4096);
      names.push(cookies.map((cookie) => cookie.replace(/=.+/, "")));
      expect((await client.get("/")).json()).toEqual(json);
    }
    expect(names).toEqual([
      ["session"],
      ["session", "session-1", "session-2"],
      ["session", "session-1=", "session-2="],
    ]);
  });

  test("a session too large to be sent back is an error, not a lock-out", async () => {
    await using client = await AsyncTestClient.open(appWith({ backend }));
    await expect(client.put("/", { json: { text: "x".repeat(11_000) } })).rejects.toThrow(
      "use StoreSessionBackend",
    );
  });

  test("after rotation the old secret still reads, and only the new one writes", async () => {
    const newer = "n".repeat(32);
    const both = appWith({ backend: new CookieSessionBackend({ secret: [newer, secret] }) });
    const onlyNew = appWith({ backend: new CookieSessionBackend({ secret: newer }) });
    const old = await logIn(appWith({ backend }));
    expect([await readWith(both, old), await readWith(onlyNew, old)]).toEqual([
      { user: "ada" },
      {},
    ]);
    expect(await readWith(onlyNew, await logIn(both))).toEqual({ user: "ada" });
  });
});

test("where sessions nest, the handler has the inner one, and the outer is left as it was", async () => {
  const admin = new Router({
    path: "/admin",
    routes,
    middleware: [sessions({ cookie: { name: "admin" } })],
  });
  await using client = await AsyncTestClient.open(
    new App({ routes: [...routes, admin], middleware: [sessions()] }),
  );
  await client.put("/", { json: { cart: [] } });
  expect(cookiesOf(await client.post("/admin/login"))).toEqual([expect.stringMatching(/^admin=/)]);
  expect([(await client.get("/")).json(), (await client.get("/admin")).json()]).toEqual([
    { cart: [] },
    { user: "ada" },
  ]);
});

test("the cookie is Secure over HTTPS", async () => {
  const response = await appWith().fetch("https://app/login", { method: "POST" });
  expect(response.headers.get("set-cookie")).toContain("Secure");
});

test("the test client asks which of several sessions is meant, and says when there is none", async () => {
  const under = (name: string) =>
    new Router({
      path: `/${name}`,
      routes,
      middleware: [sessions({ cookie: { name, path: `/${name}`, secure: true } })],
    });
  await using client = await AsyncTestClient.open(
    new App({ routes: [under("shop"), under("admin")] }),
    { baseUrl: "https://shop.example" },
  );
  await expect(client.getSessionData()).rejects.toThrow("shop, admin");
  await client.setSessionData({ a: 1 }, { cookie: "admin" });
  expect([(await client.get("/admin")).json(), (await client.get("/shop")).json()]).toEqual([
    { a: 1 },
    {},
  ]);
  expect(await client.getSessionData({ cookie: "admin" })).toEqual({ a: 1 });
  await using bare = await AsyncTestClient.open(new App());
  await expect(bare.setSessionData({})).rejects.toThrow("no session middleware");
});

test("mistakes are named", async () => {
  await using client = await AsyncTestClient.open(appWith());
  await expect(client.get("/skipped")).rejects.toThrow("has no session");
  await expect(client.post("/map")).rejects.toThrow('contents of "cart"');
  expect(() => new CookieSessionBackend({ secret: [] })).toThrow("at least 32 bytes");
  expect(() => sessions({ cookie: { name: "a b" } })).toThrow("cannot be sent");
  expect(() => sessions({ cookie: { sameSite: "none", secure: false } })).toThrow(
    "only if it is secure",
  );
  expect(() => sessions({ secret } as never)).toThrow('no option "secret"');
});
