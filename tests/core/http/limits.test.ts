import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { encode } from "@msgpack/msgpack";
import { App, dto, dtoData, post, serve, websocket, websocketListener } from "alidade";
import { createAsyncTestClient } from "alidade/testing";
import { describe, expect, test } from "vitest";
import { z } from "zod";

const nested = (depth) => (depth > 1 ? [nested(depth - 1)] : []);

const packed = (value) => ({
  body: encode(value, { maxDepth: 1000 }),
  headers: { "content-type": "application/msgpack" },
});
const any = (dataEncoding) => ({ data: z.unknown(), dataEncoding });
const ones = (count) => Array.from({ length: count }, () => "1");

describe.each([
  ["maxNesting", "JSON", 256, 400, any("json"), (count) => ({ json: nested(count) })],
  ["maxNesting", "MessagePack", 256, 400, any("msgpack"), (count) => packed(nested(count))],
  ["maxFormFields", "a form", 1000, 413, any("form"), (count) => ({ form: { a: ones(count) } })],
  [
    "maxFormFields",
    "parts",
    1000,
    413,
    any("form"),
    (count) => ({ multipart: { a: ones(count) } }),
  ],
  [
    "maxQueryParameters",
    "a query",
    1000,
    400,
    { query: { a: z.int() } },
    (count) => ({ query: { a: ones(count) } }),
  ],
])("%s, for %s", (name, _, usual, refusal, options, request) => {
  async function statuses(onApp, onHandler, ...counts) {
    const handler = post("/", { ...options, ...onHandler }, () => {});
    await using client = await createAsyncTestClient([handler], onApp);
    const responses = await Promise.all(counts.map((count) => client.post("/", request(count))));
    return responses.map(({ status }) => status);
  }

  test("has its default, can be set on any layer, and is lifted by null", async () => {
    expect(await statuses({}, {}, usual, usual + 1)).toEqual([201, refusal]);
    expect(await statuses({ [name]: 3 }, {}, 3, 4)).toEqual([201, refusal]);
    expect(await statuses({ [name]: 3 }, { [name]: 5 }, 5, 6)).toEqual([201, refusal]);
    expect(await statuses({ [name]: 3 }, { [name]: null }, usual + 1)).toEqual([201]);
  });
});

describe("maxProblems", () => {
  const wrong = Array.from({ length: 3000 }, () => 1);
  async function listed(options, json, fn = ({ data }) => data) {
    await using client = await createAsyncTestClient([post("/", options, fn)]);
    return (await client.post("/", { json })).json();
  }

  test.each([
    [undefined, 1000],
    [2, 2],
    [2000, 2000],
    [null, 3000],
  ])("of %s lists the first %d", async (maxProblems, count) => {
    const { extra } = await listed({ data: z.array(z.string()), maxProblems }, wrong);
    expect(extra.map(({ key }) => Number(key))).toEqual([...wrong.keys()].slice(0, count));
  });

  test("counts parameters and the body together, and holds in create()", async () => {
    const Pair = z.object({ a: z.int(), b: z.int(), c: z.int() });
    const both = await listed({ data: Pair, query: { q: z.int() }, maxProblems: 2 }, {});
    expect(both.extra.map(({ key }) => key)).toEqual(["q", "a"]);
    const partial = { data: dtoData(Pair), dto: dto(Pair, { partial: true }), maxProblems: 2 };
    expect((await listed(partial, {}, ({ data }) => data.create())).extra).toHaveLength(2);
  });

  test("giving up on one option of a union leaves the next fully checked", async () => {
    const data = z.union([z.array(z.string()), z.array(z.int())]).refine(Boolean);
    expect(await listed({ data }, wrong)).toEqual(wrong);
    expect((await listed({ data }, [...wrong, true])).status_code).toBe(400);
  });

  test("a refinement never sees items that were not checked", async () => {
    const data = z.array(z.string().min(2)).refine((all) => all.every((each) => each.trim()));
    expect((await listed({ data }, [...wrong.map(String), null])).status_code).toBe(400);
  });
});

test("a WebSocket's messages have their route's limits, in-process too", async () => {
  await using client = await createAsyncTestClient([
    websocketListener("/size", { maxMessageSize: 4 }, ({ data }) => data),
    websocketListener("/json", { data: z.unknown(), maxNesting: 1 }, () => "ok"),
    websocket("/pack", { maxNesting: 1 }, async ({ socket }) => {
      await socket.accept();
      await socket.receiveMsgpack();
    }),
  ]);
  for (const [path, message, code] of [
    ["/size", "12345", 1009],
    ["/json", "[[]]", 1007],
    ["/pack", encode([[]]), 1007],
  ]) {
    await using socket = await client.websocket(path);
    await (typeof message === "string" ? socket.sendText(message) : socket.sendBytes(message));
    await expect(socket.receiveText()).rejects.toMatchObject({ code });
  }
});

test.each([
  [{ headersTimeoutMs: 100 }, "", /^HTTP\/1.1 408/],
  [{ headersTimeoutMs: 100 }, "POST / HTTP/1.1\r\nHost", /^HTTP\/1.1 408/],
  [
    { requestTimeoutMs: 100 },
    "POST / HTTP/1.1\r\nHost: x\r\nContent-Length: 9\r\n\r\nhalf",
    /^HTTP\/1.1 408/,
  ],
  [{ maxHeaderSize: 100 }, `POST /?${"a".repeat(200)} HTTP/1.1\r\n`, /^HTTP\/1.1 431/],
  [{ keepAliveTimeoutMs: 50 }, "POST / HTTP/1.1\r\nHost: x\r\n\r\n", /^HTTP\/1.1 201/],
])("a server with %o answers and hangs up (%#)", async (limits, sent, answer) => {
  const app = new App({ routes: [post("/", ({ request }) => request.text())] });
  await using server = await serve(app, { port: 0, ...limits });
  const socket = connect(Number(new URL(server.url).port), "127.0.0.1");
  socket.write(sent);
  expect(await text(socket)).toMatch(answer);
});

test("a limit that is not a number is refused", async () => {
  expect(() => new App({ maxNesting: "deep" })).toThrow("maxNesting: Expected a number");
  await expect(serve(new App(), { requestTimeoutMs: 0 })).rejects.toThrow("from 1, not 0");
});
