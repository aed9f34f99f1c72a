import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { type IncomingMessage, request } from "node:http";
import { buffer } from "node:stream/consumers";
import { brotliDecompressSync, createBrotliDecompress, createGunzip, gunzipSync } from "node:zlib";
import { App, get, reply, serve, sse, stream } from "alidade";
import { compression } from "alidade/middleware";
import { afterAll, expect, test } from "vitest";

const TEXT = "x".repeat(500);
const NOISE = randomBytes(300_000);
let openFeeds = 0;

const routes = [
  get("/text", { etag: "v1" }, () => TEXT),
  get("/small", () => TEXT.slice(1)),
  get("/png", { mediaType: "image/png" }, () => Buffer.from(TEXT)),
  get("/fixed", { cacheControl: "no-transform" }, () => TEXT),
  get("/range", () => reply(TEXT, { status: 206 })),
  get("/skipped", { opt: { skipCompression: true } }, () => TEXT),
  get("/stream", () => stream([NOISE, "", NOISE], { headers: { "content-length": 600_000 } })),
  get("/feed", ({ request: { signal } }) =>
    sse(async function* () {
      openFeeds++;
      try {
        yield { data: "first" };
        await once(signal, "abort");
      } finally {
        openFeeds--;
      }
    }),
  ),
];
const server = await serve(new App({ routes, middleware: [compression()] }), { port: 0 });
afterAll(() => server.close());

/** Node's own client, which leaves the bytes as they were sent. */
async function ask(path: string, encoding: string, { method = "GET", headers = {} } = {}) {
  const options = { method, headers: { "accept-encoding": encoding, ...headers } };
  const [response] = await once(request(new URL(path, server.url), options).end(), "response");
  return response as IncomingMessage;
}

const DECODERS = {
  br: { whole: brotliDecompressSync, open: createBrotliDecompress },
  gzip: { whole: gunzipSync, open: createGunzip },
};

test.each([
  ["gzip, deflate, br", "br"],
  ["GZIP", "gzip"],
  ["br;q=0.5, gzip", "gzip"],
  ["*, br;q=0", "gzip"],
  ["gzip;q=0.5", "gzip"],
  ["gzip;q=0.5, identity", undefined],
  ["gzip;q=0, zstd", undefined],
  ["", undefined],
] as const)("Accept-Encoding: %s gives %s", async (accepted, encoding) => {
  const response = await ask("/text", accepted);
  const body = await buffer(response);
  expect(response.headers["content-encoding"]).toBe(encoding);
  expect(response.headers).toMatchObject({
    vary: "Accept-Encoding",
    "content-length": `${body.length}`,
  });
  expect(String(encoding ? DECODERS[encoding].whole(body) : body)).toBe(TEXT);
});

test.each(["/small", "/png", "/fixed", "/range", "/skipped"])("%s is left alone", async (path) => {
  const response = await ask(path, "gzip");
  expect(response.headers["content-encoding"]).toBeUndefined();
  expect(TEXT).toContain(String(await buffer(response)));
});

test("the ETag turns weak and still gives a 304; HEAD says what GET would", async () => {
  const head = (await ask("/text", "gzip", { method: "HEAD" })).resume();
  expect(head.headers).toMatchObject({ etag: 'W/"v1"', "content-encoding": "gzip" });
  const again = (await ask("/text", "gzip", { headers: { "if-none-match": 'W/"v1"' } })).resume();
  expect([again.statusCode, again.headers.etag, again.headers.vary]).toEqual([
    304,
    'W/"v1"',
    "Accept-Encoding",
  ]);
});

test.each(["br", "gzip"] as const)("%s: a stream arrives whole", async (encoding) => {
  const body = await buffer(await ask("/stream", encoding));
  expect(DECODERS[encoding].whole(body).equals(Buffer.concat([NOISE, NOISE]))).toBe(true);
});

test.each(["br", "gzip"] as const)(
  "%s: an event arrives while the feed waits, and leaving ends it",
  async (encoding) => {
    const response = await ask("/feed", encoding);
    let text = "";
    response.pipe(DECODERS[encoding].open()).on("data", (part) => (text += part));
    await expect.poll(() => text).toContain("data: first\n\n");
    expect(openFeeds).toBe(1);
    response.destroy();
    await expect.poll(() => openFeeds).toBe(0);
  },
);
