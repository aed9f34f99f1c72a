import { encode } from "@msgpack/msgpack";
import { get, post, websocketListener } from "alidade";
import {
  CookieSessionBackend,
  requestLogging,
  sessions,
  StoreSessionBackend,
} from "alidade/middleware";
import { JwtAuth } from "alidade/security";
import { createAsyncTestClient } from "alidade/testing";
import { SignJWT } from "jose";
import { afterEach, describe, expect, test } from "vitest";
import { z } from "zod";

const HOSTILE = '{"__proto__":{"admin":true},"constructor":{"prototype":{"admin":true}},"a":"1"}';
const hostile = () => JSON.parse(HOSTILE);
const PAIRS = [
  ["__proto__", '{"admin":true}'],
  ["__proto__[admin]", "true"],
  ["constructor", '{"prototype":{"admin":true}}'],
  ["constructor.prototype.admin", "true"],
  ["a", "1"],
];
const secret = "s".repeat(32);

/** What a handler would see: the honest field, and whether anything was inherited. */
const view = (value) => ({ a: value.a, inherited: "admin" in value });
const CLEAN = { a: "1", inherited: false };

afterEach(() => {
  for (const shared of [{}, [], () => {}, Object]) expect("admin" in shared).toBe(false);
});

describe.each([
  ["an object", z.object({ a: z.string() })],
  ["a loose object", z.looseObject({ a: z.string() })],
  ["a record", z.record(z.string(), z.unknown())],
  ["anything", z.unknown()],
])("as %s, no prototype is changed by", (_, data) => {
  async function submit(dataEncoding, request) {
    const handler = post("/", { data, dataEncoding }, (args) => view(args.data));
    await using client = await createAsyncTestClient([handler]);
    return (await client.post("/", request)).json();
  }
  const packed = (value) => ({
    body: encode(value),
    headers: { "content-type": "application/msgpack" },
  });

  test("JSON", async () => {
    expect(await submit("json", { json: hostile() })).toEqual(CLEAN);
  });

  test.each(["form", "multipart"])("a %s body", async (encoding) => {
    expect(await submit(encoding, { [encoding]: Object.fromEntries(PAIRS) })).toEqual(CLEAN);
  });

  test("MessagePack, which refuses the key __proto__", async () => {
    const { constructor, a } = hostile();
    expect(await submit("msgpack", packed({ constructor, a }))).toEqual(CLEAN);
    expect(await submit("msgpack", packed(hostile()))).toMatchObject({
      status_code: 400,
      detail: expect.stringContaining("__proto__"),
    });
  });

  test("a WebSocket message", async () => {
    const listener = websocketListener("/", { data }, (args) => view(args.data));
    await using client = await createAsyncTestClient([listener]);
    await using socket = await client.websocket("/");
    await socket.sendText(HOSTILE);
    expect(await socket.receiveJson()).toEqual(CLEAN);
  });
});

test("nor by a path, a query, headers or cookies, which are logged and cached as text", async () => {
  const declared = { a: z.string(), toString: z.string().optional() };
  const options = { query: declared, headers: declared, cookies: declared, cache: true };
  const handler = get("/{a}", options, ({ params, query, headers, cookies, request }) => ({
    name: params.a,
    views: [query, headers, cookies, request.cookies].map(view),
  }));
  const lines = [];
  const write = (fields) => lines.push(fields);
  const logger = { debug: write, info: write, warn: write, error: write };
  const middleware = [requestLogging({ logger, requestFields: ["query", "headers"] })];
  await using client = await createAsyncTestClient([handler], { middleware });
  const cookie = PAIRS.map((pair) => pair.join("=")).join("; ");
  const headers = [...PAIRS.filter(([name]) => !name.includes("[")), ["cookie", cookie]];
  const response = await client.get(`/__proto__?${new URLSearchParams(PAIRS).toString()}`, {
    headers: Object.fromEntries(headers),
  });
  expect(response.json()).toEqual({ name: "__proto__", views: [CLEAN, CLEAN, CLEAN, CLEAN] });
  for (const logged of Object.values(lines[0].request)) {
    expect(Object.entries(logged)).toContainEqual(PAIRS[0]);
  }
});

test.each([new StoreSessionBackend(), new CookieSessionBackend({ secret })])(
  "nor by session data (%#)",
  async (backend) => {
    const routes = [
      post("/", async ({ request }) => void (request.session = await request.json())),
      get("/", ({ request }) => view(request.session)),
    ];
    await using client = await createAsyncTestClient(routes, {
      middleware: [sessions({ backend })],
    });
    await client.post("/", { json: hostile() });
    expect((await client.get("/")).json()).toEqual(CLEAN);
  },
);

test("nor by the claims of a token, whoever signed it", async () => {
  const auth = new JwtAuth({ secret, retrieveUser: view });
  const handler = get("/", { middleware: [auth] }, ({ request }) => request.user);
  await using client = await createAsyncTestClient([handler]);
  const foreign = new SignJWT({ ...hostile(), sub: "7", exp: 2 ** 32 })
    .setProtectedHeader({ alg: "HS256" })
    .sign(Buffer.from(secret));
  for (const token of [await foreign, await auth.createToken("7", { claims: hostile() })]) {
    const headers = { authorization: `Bearer ${token}` };
    expect((await client.get("/", { headers })).json()).toEqual(CLEAN);
  }
});
