import {
  App,
  defineMiddleware,
  dependency,
  del,
  get,
  mount,
  NotAuthorizedException,
  NotFoundException,
  param,
  PermissionDeniedException,
  post,
  provide,
  redirect,
  reply,
  Router,
  websocket,
} from "alidade";
import { allowedHosts, csrf, rateLimit, sessions } from "alidade/middleware";
import { accessMatrix, AsyncTestClient } from "alidade/testing";
import { describe, expect, test, vi } from "vitest";
import { z } from "zod";

const ok = () => "ok";
const anonymous = { anonymous: {} };
const appOf = (routes, options = {}) => new App({ routes, openapi: null, ...options });
const accessTo = async (options, appOptions = {}, matrixOptions = {}) => {
  const { rows } = await accessMatrix(
    appOf([get("/it", options, ok)], appOptions),
    anonymous,
    matrixOptions,
  );
  return rows[0].access.anonymous;
};

const signIn = defineMiddleware({
  name: "signIn",
  excludeOptKey: "open",
  handle: (next) => (connection) => {
    connection.user = connection.headers.get("x-user");
    if (!connection.user) throw new NotAuthorizedException();
    return next(connection);
  },
});

function adminOnly({ user }) {
  if (user !== "admin") throw new PermissionDeniedException();
}

const personas = {
  anonymous: {},
  reader: { headers: { "x-user": "7" } },
  admin: { headers: { "X-User": "admin" } },
};
const library = appOf(
  [
    get("/health", { opt: { open: true } }, ok),
    get("/books/{id:uuid}", ok),
    del("/books/{id:uuid}", { guards: [adminOnly] }, () => {}),
    new Router({
      path: "/admin",
      guards: [adminOnly],
      routes: [get("/", ok), websocket("/feed", () => {})],
    }),
    post("/admin/reset", ok),
  ],
  { middleware: [signIn] },
);

test("the table shows who gets into each route, so that an unguarded one stands out", async () => {
  expect((await accessMatrix(library, personas)).table.split("\n")).toEqual([
    "method     path              anonymous   reader         admin",
    "GET        /admin            401 signIn  403 adminOnly  allowed",
    "WEBSOCKET  /admin/feed       401 signIn  403 adminOnly  allowed",
    "POST       /admin/reset      401 signIn  allowed        allowed",
    "DELETE     /books/{id:uuid}  401 signIn  403 adminOnly  allowed",
    "GET        /books/{id:uuid}  401 signIn  allowed        allowed",
    "GET        /health           allowed     allowed        allowed",
  ]);
});

test("it agrees with real requests", async () => {
  const { rows } = await accessMatrix(library, personas);
  await using client = await AsyncTestClient.open(library);
  for (const { method, path, access } of rows.filter((row) => row.method !== "WEBSOCKET")) {
    for (const [name, persona] of Object.entries(personas)) {
      const { status } = await client.request(
        method,
        path.replace("{id:uuid}", crypto.randomUUID()),
        persona,
      );
      expect(access[name]).toMatchObject(
        status < 300 ? { verdict: "allowed" } : { verdict: "refused", status },
      );
    }
  }
});

test("no handler, provider or hook runs, but start-up and shutdown do", async () => {
  const never = vi.fn();
  const log = [];
  const db = dependency("db");
  const app = appOf(
    [
      get("/", { inject: { db }, background: never, cache: true }, never),
      get("/closed", { guards: [adminOnly] }, never),
      websocket("/socket", never),
      mount("/other", (_request) => never()),
    ],
    {
      dependencies: [provide(db, never)],
      beforeRequest: never,
      afterRequest: never,
      afterResponse: never,
      beforeSend: [never],
      afterException: [never],
      onStartup: [() => log.push("start")],
      onShutdown: [() => log.push("stop")],
    },
  );
  expect((await accessMatrix(app, anonymous)).rows).toHaveLength(4);
  expect(never).not.toHaveBeenCalled();
  expect(log).toEqual(["start", "stop"]);
});

describe("path parameters", () => {
  test.each([
    "str",
    "path",
    "int",
    "float",
    "decimal",
    "uuid",
    "date",
    "time",
    "datetime",
    "timedelta",
  ])("a %s value is made up", async (type) => {
    const { rows } = await accessMatrix(appOf([get(`/a/{value:${type}}`, ok)]), anonymous);
    expect(rows[0].access.anonymous).toEqual({ verdict: "allowed" });
  });

  test("a made-up value never leads to another route", async () => {
    const app = appOf([
      get("/a/sample", ok),
      get("/a/1", ok),
      get(["/a/{name}", "/a/{id:int}", "/a/{rest:path}"], { guards: [adminOnly] }, ok),
    ]);
    const { rows } = await accessMatrix(app, anonymous);
    expect(rows.map(({ access }) => access.anonymous.verdict)).toEqual([
      "allowed",
      "allowed",
      "refused",
      "refused",
      "refused",
    ]);
  });

  test("a guard that compares them gets the persona's, or the table says what was made up", async () => {
    const ownerOnly = ({ params, user }) => `${params.id}` === user;
    const app = appOf([get(["/users/{id:int}", "/keys/{id:uuid}"], { guards: [ownerOnly] }, ok)], {
      middleware: [signIn],
    });
    const { table } = await accessMatrix(
      app,
      { owner: personas.reader, other: personas.admin },
      { params: { id: 7 } },
    );
    expect(table.split("\n")).toEqual([
      "method  path             owner          other          made up",
      "GET     /keys/{id:uuid}  403 ownerOnly  403 ownerOnly  id=00000000-0000-4000-8000-000000000001",
      "GET     /users/{id:int}  allowed        403 ownerOnly",
    ]);
  });
});

describe("middleware with parameters", () => {
  const seen = [];
  const tenant = defineMiddleware({
    name: "tenant",
    headers: { "X-Tenant": z.string().regex(/^t-\d{3}$/), "x-optional": z.string().optional() },
    query: {
      version: param(z.int().min(3), { name: "v", examples: [4] }),
      tags: z.array(z.enum(["a"])).min(1),
    },
    cookies: { region: z.enum(["eu"]) },
    handle: (next) => (connection, values) => {
      seen.push(values);
      return next(connection);
    },
  });

  test("gets valid values, so that the guards behind it decide", async () => {
    expect(await accessTo({ middleware: [tenant] })).toMatchObject({ verdict: "allowed" });
    expect(seen.at(-1)).toMatchObject({
      headers: { "X-Tenant": expect.stringMatching(/^t-\d{3}$/) },
      query: { version: 4, tags: ["a"] },
      cookies: { region: "eu" },
    });
    expect(await accessTo({ middleware: [tenant], guards: [adminOnly] })).toMatchObject({
      verdict: "refused",
      by: "adminOnly",
    });
  });

  test("gets the caller's own values first", async () => {
    await accessTo(
      { middleware: [tenant] },
      {},
      { headers: { "x-tenant": "t-007" }, query: { v: 9 } },
    );
    expect(seen.at(-1)).toMatchObject({ headers: { "X-Tenant": "t-007" }, query: { version: 9 } });
  });

  test("the table marks who got in on a made-up value", async () => {
    const plan = defineMiddleware({
      headers: { "x-plan": z.literal("pro") },
      handle: (next) => next,
    });
    const app = appOf([get("/", { middleware: [plan] }, ok)]);
    const { table } = await accessMatrix(app, {
      anonymous: {},
      pro: { headers: { "x-plan": "pro" } },
    });
    expect(table.split("\n")).toEqual([
      "method  path  anonymous  pro      made up",
      "GET     /     allowed*   allowed  x-plan=pro",
    ]);
  });

  test("a credential is never made up", async () => {
    const apiKey = defineMiddleware({
      name: "apiKey",
      headers: { "X-Api-Key": z.literal("sesame") },
      handle: (next) => next,
    });
    const app = appOf([get("/", { middleware: [apiKey] }, ok)]);
    const showing = (key) => ({ headers: { "x-api-key": key } });
    const { rows } = await accessMatrix(app, {
      anonymous: {},
      wrong: showing("barley"),
      right: showing("sesame"),
    });
    expect(Object.values(rows[0].access).map(({ verdict }) => verdict)).toEqual([
      "refused",
      "refused",
      "allowed",
    ]);
  });

  test("a value that cannot be made up leaves the cell undecided", async () => {
    const picky = defineMiddleware({
      name: "picky",
      query: { word: z.string().refine((it) => it === "sesame") },
      handle: (next) => next,
    });
    expect(await accessTo({ middleware: [picky] })).toMatchObject({
      verdict: "undecided",
      status: 400,
      by: "picky",
    });
  });
});

const throwing = (error) => () => Promise.reject(error);
const answering = (answer) => [() => () => answer];
class Banned extends Error {}

test.each([
  ["a guard that says false", { guards: [() => false] }, "refused"],
  ["a guard that hides the route", { guards: [throwing(new NotFoundException())] }, "refused"],
  ["a middleware's own 403", { middleware: answering(reply("no", { status: 403 })) }, "refused"],
  [
    "a redirect to the login page",
    { middleware: answering(redirect("/login?next=/it")) },
    "refused",
  ],
  [
    "a 403 that is shown as a 200 page",
    { guards: [adminOnly], exceptionHandlers: { 403: () => reply("sorry", { status: 200 }) } },
    "refused",
  ],
  [
    "an error that is mapped to 403",
    {
      guards: [throwing(new Banned())],
      exceptionHandlers: [[Banned, () => reply("", { status: 403 })]],
    },
    "refused",
  ],
  ["a guard that crashes", { guards: [({ user }) => user.isAdmin] }, "undecided"],
  ["a guard that reads the body", { guards: [(request) => request.json()] }, "undecided"],
  ["a middleware's own 200", { middleware: answering(reply("cached")) }, "undecided"],
  ["a middleware's 404", { middleware: [() => throwing(new NotFoundException())] }, "undecided"],
  [
    "a redirect to HTTPS",
    { middleware: answering(redirect("https://testserver.local/it")) },
    "undecided",
  ],
  [
    "a refusal after the handler",
    { middleware: [(next) => async (it) => (await next(it), reply("", { status: 403 }))] },
    "undecided",
  ],
])("%s", async (_, options, verdict) => {
  expect((await accessTo(options)).verdict).toBe(verdict);
});

test("CSRF checks and rate limits neither hide an open route nor use up their counters", async () => {
  const app = appOf([post("/a", ok), get("/b", ok)], {
    middleware: [rateLimit({ limit: 1, per: "minute" }), csrf({ secret: "s".repeat(32) })],
  });
  await using client = await AsyncTestClient.open(app);
  const { rows } = await accessMatrix(app, anonymous);
  expect(rows.map(({ access }) => access.anonymous.verdict)).toEqual(["allowed", "allowed"]);
  expect((await client.get("/b")).status).toBe(200);
});

test("middleware before routing counts, unless it is ignored", async () => {
  const hosts = { middleware: [allowedHosts(["shop.test"])] };
  expect(await accessTo({}, hosts)).toMatchObject({ verdict: "undecided", by: "allowedHosts" });
  expect(await accessTo({}, hosts, { baseUrl: "http://shop.test" })).toEqual({
    verdict: "allowed",
  });
  expect(await accessTo({}, hosts, { ignoreMiddleware: ["allowedHosts"] })).toEqual({
    verdict: "allowed",
  });
});

test("a persona may have a session, or depend on the route", async () => {
  const hasRole = ({ session }, handler) => session.role === handler.opt.role;
  const app = appOf(
    [get("/a", { opt: { role: "clerk" } }, ok), get("/b", { opt: { role: "boss" } }, ok)],
    {
      middleware: [sessions()],
      guards: [hasRole],
    },
  );
  const { table } = await accessMatrix(app, {
    clerk: { session: { role: "clerk" } },
    entitled: async ({ opt }) => ({ session: { role: opt.role } }),
  });
  expect(table.split("\n").slice(1)).toEqual([
    "GET     /a    allowed      allowed",
    "GET     /b    403 hasRole  allowed",
  ]);
});

test("a mount is one row, or one for each method if they differ", async () => {
  const other = (_request) => new Response();
  const readOnly = ({ method }) => method === "GET";
  const { rows } = await accessMatrix(
    appOf([mount("/a", other), mount("/b", { guards: [readOnly] }, other)]),
    anonymous,
  );
  expect(rows.map(({ method, access }) => `${method} ${access.anonymous.verdict}`)).toEqual([
    "ANY allowed",
    "GET allowed",
    "POST refused",
    "PUT refused",
    "PATCH refused",
    "DELETE refused",
  ]);
});

test("a guard that never ends is named", async () => {
  const stuck = () => new Promise(() => {});
  await expect(accessTo({ guards: [stuck] }, {}, { timeoutMs: 20 })).rejects.toThrow(
    "guard stuck did not end within 20 ms for GET http://testserver.local/it",
  );
});

test.each([
  [{}, {}, "needs personas"],
  [{ ada: { header: {} } }, {}, 'Persona "ada" has no option "header". Did you mean "headers"?'],
  [{ ada: null }, {}, 'Persona "ada" is not an object'],
  [anonymous, { timeoutMs: "4s" }, '"timeoutMs" takes milliseconds'],
  [anonymous, { ignoreMiddleware: ["signin"] }, 'Did you mean "signIn"?'],
])("the mistake in %j, %j is explained", async (given, options, message) => {
  await expect(accessMatrix(library, given, options)).rejects.toThrow(message);
});

test("a persona may have any name", async () => {
  const { rows } = await accessMatrix(appOf([get("/", ok)]), JSON.parse('{ "__proto__": {} }'));
  expect(Object.entries(rows[0].access)).toEqual([["__proto__", { verdict: "allowed" }]]);
});
