import { generateKeyPairSync } from "node:crypto";
import { once } from "node:events";
import { request } from "node:http";
import {
  App,
  ConfigurationError,
  type Connection,
  get,
  mount,
  post,
  reply,
  serve,
  websocket,
} from "alidade";
import { regenerateSession, sessions } from "alidade/middleware";
import {
  AuthenticationMiddleware,
  type AuthenticationOptions,
  JwtAuth,
  JwtCookieAuth,
  SessionAuth,
} from "alidade/security";
import { createAsyncTestClient, RequestFactory } from "alidade/testing";
import { createLocalJWKSet, decodeJwt, type JWTPayload, SignJWT, UnsecuredJWT } from "jose";
import { describe, expect, expectTypeOf, test } from "vitest";

const users = new Map([["7", { name: "Ada" }]]);
const secret = "s".repeat(32);
const me = get("/me", ({ request }) => ({ user: request.user ?? null, auth: request.auth }));
const open = { opt: { excludeFromAuth: true } };
const bearer = (token: string) => ({ headers: { authorization: `Bearer ${token}` } });

class KeyAuth extends AuthenticationMiddleware<{ name: string }, string> {
  calls = 0;

  authenticate({ headers }: Connection) {
    this.calls++;
    const key = headers.get("x-key") ?? "";
    return { user: users.get(key)!, auth: key };
  }
}

describe("a subclass", () => {
  const routes = [
    me,
    post("/me", () => "posted"),
    get(["/public/a", "/publicity"], () => "public"),
    get("/open", open, () => "open"),
    websocket("/socket", async ({ socket }) => {
      await socket.accept();
      await socket.sendJson(socket.user ?? null);
    }),
  ];
  const clientWith = (options?: AuthenticationOptions) =>
    createAsyncTestClient(routes, { middleware: [new KeyAuth(options)] });

  test("sets user and auth, and lets nobody in without a user", async () => {
    await using client = await clientWith({ challenge: "Key" });
    const known = await client.get("/me", { headers: { "x-key": "7" } });
    expect(known.json()).toEqual({ user: { name: "Ada" }, auth: "7" });
    const unknown = await client.get("/me", { headers: { "x-key": "8" } });
    expect([unknown.status, unknown.headers.get("www-authenticate")]).toEqual([401, "Key"]);
    await using socket = await client.websocket("/socket", { headers: { "x-key": "7" } });
    expect(await socket.receiveJson()).toEqual({ name: "Ada" });
    await expect(client.websocket("/socket")).rejects.toThrow("401");
  });

  test("stands aside by path, method, opt key and scope, and for the automatic OPTIONS", async () => {
    await using client = await clientWith({
      exclude: "/public",
      excludeMethods: ["POST"],
      scopes: ["http"],
    });
    const answers = [
      client.get("/public/a"),
      client.post("/me"),
      client.get("/open"),
      client.options("/me"),
      client.get("/publicity"),
      client.get("/me"),
    ];
    expect((await Promise.all(answers)).map(({ status }) => status)).toEqual([
      200, 201, 200, 204, 401, 401,
    ]);
    await using socket = await client.websocket("/socket");
    expect(await socket.receiveJson()).toBeNull();
  });

  test("is no part of the operation of a method that it leaves alone", async () => {
    await using client = await clientWith({ excludeMethods: ["GET"] });
    expect(client.app.openapi).toHaveProperty("paths./me.post.responses.401");
    expect(client.app.openapi).not.toHaveProperty("paths./me.get.responses.401");
  });

  test.each([
    "/public/../admin",
    "/public/%2e%2e/admin",
    "/public/..%2Fadmin",
    "/public/..\\admin",
  ])("covers %s, which a mounted app may read as /admin", async (path) => {
    const middleware = [new KeyAuth({ exclude: "/public" })];
    const app = new App({ routes: [mount("/", () => new Response("in"))], middleware });
    await using server = await serve(app, { port: 0 });
    // `fetch` would resolve the dots before sending.
    const [response] = await once(request(server.url, { path }).end(), "response");
    expect(response.resume().statusCode).toBe(401);
  });

  test.each([{ scopes: ["ws"] }, { scopes: [] }, { excludeMethods: ["get"] }, { exclude: [7] }])(
    "refuses the rule %j, which would not do what it says",
    (rules) => {
      expect(() => new KeyAuth(rules as never)).toThrow(ConfigurationError);
    },
  );

  test("when optional, lets strangers pass, and userOf refuses them", async () => {
    const auth = new KeyAuth({ optional: true });
    const name = get("/name", ({ request }) => auth.userOf(request).name + auth.authOf(request));
    await using client = await createAsyncTestClient([me, name], { middleware: [auth] });
    expect((await client.get("/me")).json()).toEqual({ user: null });
    expect((await client.get("/name")).status).toBe(401);
    expect((await client.get("/name", { headers: { "x-key": "7" } })).text()).toBe("Ada7");
    expect(auth.calls).toBe(3);
    expectTypeOf<ReturnType<typeof auth.userOf>>().toEqualTypeOf<{ name: string }>();
  });
});

test("SessionAuth follows the session from login until the user is gone", async () => {
  const members = new Map(users);
  const auth = new SessionAuth({ retrieveUser: (session) => members.get(String(session.id)) });
  const login = post("/login", open, ({ request }) => {
    regenerateSession(request);
    request.session.id = 7;
  });
  await using client = await createAsyncTestClient([me, login], { middleware: [sessions(), auth] });
  expect((await client.get("/me")).status).toBe(401);
  await client.post("/login");
  expect((await client.get("/me")).json()).toEqual({ user: { name: "Ada" }, auth: { id: 7 } });
  members.clear();
  expect((await client.get("/me")).status).toBe(401);
});

describe("JwtAuth", () => {
  const retrieveUser = ({ sub }: { sub: string }) => users.get(sub);
  const auth = new JwtAuth({ secret, retrieveUser, issuer: "shop", audience: "api" });
  const valid = { sub: "7", iss: "shop", aud: "api", exp: 2 ** 32 };
  const sign = (claims: JWTPayload, alg = "HS256", key = secret) =>
    new SignJWT(claims).setProtectedHeader({ alg }).sign(Buffer.from(key));
  async function answer(middleware: JwtAuth<unknown>, token: string) {
    await using client = await createAsyncTestClient([me], { middleware: [middleware] });
    return await client.get("/me", bearer(token));
  }

  test("accepts its own tokens, and those of others who have the secret", async () => {
    const token = await auth.createToken("7", { claims: { role: "staff" }, expiresIn: 90 });
    expect((await answer(auth, token)).json()).toMatchObject({
      user: { name: "Ada" },
      auth: { role: "staff" },
    });
    expect(decodeJwt(token).exp! - decodeJwt(token).iat!).toBe(90);
    expect((await answer(auth, await sign(valid))).status).toBe(200);
  });

  test.each([
    ["has expired", () => sign({ ...valid, exp: 1 })],
    ["never expires", () => sign({ ...valid, exp: undefined })],
    ["is not valid yet", () => sign({ ...valid, nbf: 2 ** 32 })],
    ["is for another audience", () => sign({ ...valid, aud: "other" })],
    ["is from another issuer", () => sign({ ...valid, iss: "other" })],
    ["names nobody", () => sign({ ...valid, sub: "8" })],
    ["has another secret", () => sign(valid, "HS256", "x".repeat(32))],
    ["has another algorithm", () => sign(valid, "HS512")],
    ["is unsigned", async () => new UnsecuredJWT(valid).encode()],
    ["is nonsense", async () => "e30.%%.é"],
  ])("refuses a token that %s", async (_what, make) => {
    const { status, headers } = await answer(auth, await make());
    expect([status, headers.get("www-authenticate")]).toEqual([
      401,
      'Bearer error="invalid_token"',
    ]);
  });

  test("verifies with an older secret while it is listed", async () => {
    const rotated = new JwtAuth({ secret: ["n".repeat(32), secret], retrieveUser });
    expect((await answer(rotated, await sign(valid))).status).toBe(200);
  });

  test("signs with a private key, and verifies with a public key or a key set", async () => {
    const { privateKey, publicKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
    const token = await new JwtAuth({ algorithm: "ES256", privateKey, retrieveUser }).createToken(
      "7",
    );
    const pem = String(publicKey.export({ type: "spki", format: "pem" }));
    const keySet = createLocalJWKSet({ keys: [publicKey.export({ format: "jwk" })] });
    const unreachable = () => Promise.reject(new TypeError("fetch failed"));
    const statuses = [];
    for (const key of [pem, keySet, unreachable]) {
      const verifier = new JwtAuth({ algorithm: "ES256", publicKey: key, retrieveUser });
      statuses.push((await answer(verifier, token)).status);
      expect((await answer(verifier, await sign(valid, "HS256", pem))).status).toBe(401);
    }
    expect(statuses).toEqual([200, 200, 503]);
  });

  test("in a cookie, logs in and out", async () => {
    const inCookie = new JwtCookieAuth({ secret, retrieveUser });
    const routes = [
      me,
      post("/login", open, async ({ request }) =>
        reply("in", { cookies: [await inCookie.loginCookie(request, "7")] }),
      ),
      post("/logout", ({ request }) => reply("out", { cookies: [inCookie.logoutCookie(request)] })),
    ];
    await using client = await createAsyncTestClient(routes, { middleware: [inCookie] });
    expect((await client.post("/login")).headers.get("set-cookie")).toMatch(
      /^token=.*Max-Age=86400.*HttpOnly/,
    );
    expect((await client.get("/me")).status).toBe(200);
    await client.post("/logout");
    const refused = await client.get("/me");
    expect([refused.status, refused.headers.get("www-authenticate")]).toEqual([401, "Bearer"]);
    expect((await client.get("/me", bearer(await inCookie.createToken("7")))).status).toBe(200);
  });

  test.each([false, ""])("takes a user of %j for nobody", async (user) => {
    const careless = new JwtAuth({ secret, retrieveUser: () => user });
    expect((await answer(careless, await sign(valid))).status).toBe(401);
  });

  test("drops a cookie that it refuses, so that the visitor can log in again", async () => {
    const middleware = [new JwtCookieAuth({ secret, retrieveUser, optional: true })];
    await using client = await createAsyncTestClient([me], { middleware });
    client.cookies.set("token", await sign(valid, "HS256", "x".repeat(32)));
    expect([(await client.get("/me")).status, (await client.get("/me")).status]).toEqual([
      401, 200,
    ]);
  });

  test("gives no cookie that is too large for a browser", async () => {
    const inCookie = new JwtCookieAuth({ secret, retrieveUser });
    const claims = { notes: "x".repeat(4000) };
    const login = inCookie.loginCookie(new RequestFactory().post("/"), "7", { claims });
    await expect(login).rejects.toThrow("4096");
  });

  test("names mistakes at construction", () => {
    const { privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
    for (const algorithm of ["RS256", "ES384", "EdDSA"] as const) {
      expect(() => new JwtAuth({ algorithm, privateKey, retrieveUser })).toThrow("does not fit");
    }
    expect(() => new JwtAuth({ secret: "short", retrieveUser })).toThrow("at least 32 bytes");
    expect(() => new JwtAuth({ secret, retrieveUser, algorithm: "none" as never })).toThrow(
      "not a signing algorithm",
    );
    expect(() => new JwtAuth({ secret, retrieveUser, algorithm: "RS256" })).toThrow(
      "takes a secret",
    );
    expect(() => new JwtAuth({ secret, retrieveUser, audiance: "api" } as never)).toThrow(
      'no option "audiance"',
    );
  });
});

test("the OpenAPI document has the schemes and the 401 on the covered operations alone", async () => {
  const retrieveUser = () => undefined;
  const jwt = new JwtCookieAuth({ secret, retrieveUser });
  const session = new SessionAuth({ retrieveUser, optional: true });
  await using client = await createAsyncTestClient([
    get("/jwt", { middleware: [jwt] }, () => ""),
    get("/session", { middleware: [sessions(), session] }, () => ""),
    get("/open", { middleware: [jwt], ...open }, () => ""),
  ]);
  const document = (await client.get("/schema/openapi.json")).json();
  expect(document).toMatchObject({
    components: {
      securitySchemes: {
        bearerToken: { type: "http", scheme: "bearer", bearerFormat: "JWT" },
        tokenCookie: { type: "apiKey", in: "cookie", name: "token" },
        sessionCookie: { type: "apiKey", in: "cookie", name: "session" },
      },
    },
  });
  expect(document).toHaveProperty("paths./jwt.get.security", [
    { tokenCookie: [] },
    { bearerToken: [] },
  ]);
  expect(document).toHaveProperty("paths./session.get.security", [{ sessionCookie: [] }, {}]);
  expect(document).toHaveProperty("paths./jwt.get.responses.401");
  expect(document).not.toHaveProperty("paths./open.get.security");
  expect(document).not.toHaveProperty("paths./open.get.responses.401");
});

test("two kinds of session are two schemes in the document", () => {
  const routes = ["session", "admin"].map((cookieName) =>
    get(
      cookieName,
      { middleware: [new SessionAuth({ retrieveUser: () => 1, cookieName })] },
      () => "",
    ),
  );
  expect(new App({ routes }).openapi?.components?.securitySchemes).toMatchObject({
    sessionCookie: { name: "session" },
    adminCookie: { name: "admin" },
  });
});
