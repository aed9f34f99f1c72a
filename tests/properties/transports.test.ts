import { App, get, post, redirect, reply, route, serve, stream } from "alidade";
import { AsyncTestClient } from "alidade/testing";
import express from "express";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { z } from "zod";

/** These belong to one connection or one moment, not to the message. */
const OF_THE_HOP = ["connection", "keep-alive", "transfer-encoding", "date"];
const endToEnd = (headers) =>
  [...headers]
    .filter(([name]) => !OF_THE_HOP.includes(name))
    .toSorted(([a], [b]) => a.localeCompare(b));

const METHODS = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"];
const methods = METHODS.filter((method) => method !== "HEAD");

const LATIN = { "x-latin": "é" };

const app = new App({
  maxBodySize: 400,
  logger: { debug() {}, info() {}, warn() {}, error() {} },
  routes: [
    route("/echo/{rest:path}", { methods }, async ({ request, params }) => ({
      url: request.url.href,
      params,
      query: [...request.query],
      headers: endToEnd(request.headers),
      cookies: request.cookies,
      body: await request.bytes(),
    })),
    get("/typed/{id:int}", { query: { a: z.number().optional() } }, ({ params, query }) => [
      params,
      query,
    ]),
    post("/typed/{id:int}", { data: z.object({ a: z.string() }) }, ({ data }) => data),
    post("/form/{rest:path}", async ({ request }) => [...(await request.form()).keys()]),
    get("/text/{text:str}", ({ params: { text } }) =>
      reply(text, { headers: LATIN, cookies: { a: text, b: "2" } }),
    ),
    get("/status/{code:int}", ({ params }) => reply("body", { status: params.code })),
    get("/stream/{text:str}", ({ params }) => stream(["", params.text, "!"], { headers: LATIN })),
    get("/away/{to:str}", ({ params }) => redirect(`/text/${params.to}`)),
  ],
});

const text = fc.oneof(fc.string(), fc.string({ unit: "binary", maxLength: 6 }));
const segment = fc.oneof(
  fc.constantFrom(
    "7",
    "204",
    "205",
    "304",
    "404",
    "600",
    "",
    ".",
    "..",
    "%2F",
    "%2520",
    "%",
    "%ff",
  ),
  text,
);
const name = fc.oneof(fc.constant("a"), text);
const fields = fc.dictionary(name, fc.oneof(text, fc.integer(), fc.array(text)), { maxKeys: 3 });
const headerValue = fc.stringMatching(/^[\t -~\xa0-\xff]{0,12}$/);
const bytes = fc.uint8Array({ maxLength: 600, size: "max" });

const requests = fc.record({
  method: fc.oneof(fc.constantFrom("GET", "POST"), fc.constantFrom(...METHODS)),
  path: fc
    .tuple(
      fc.constantFrom("echo", "echo", "typed", "form", "text", "status", "stream", "away", "none"),
      fc.oneof(fc.tuple(segment), fc.array(segment, { maxLength: 3 })),
    )
    .map(([first, rest]) => `/${[first, ...rest].join("/")}`),
  head: fc.record(
    {
      query: fields,
      headers: fc.dictionary(
        fc.constantFrom("x-a", "X-B", "accept", "cookie", "authorization"),
        fc.oneof(headerValue, fc.array(headerValue, { maxLength: 2 })),
      ),
      cookies: fc.dictionary(fc.constantFrom("a", "b"), fc.string()),
    },
    { requiredKeys: [] },
  ),
  content: fc.oneof(
    fc.constant({}),
    fc.record({ json: fc.oneof(fc.jsonValue(), fc.record({ a: text })) }),
    fc.record({ form: fields }),
    fc.record({ body: bytes }),
    // undici frames a stream that turns out empty as no stream at all, so this one has a byte.
    fc.record({ body: fc.array(bytes, { maxLength: 3 }).map((chunks) => [...chunks, "."]) }),
  ),
});

async function expectSameAnswers(target, url) {
  const options = { baseUrl: "http://shop.test", raiseServerExceptions: false, logErrors: false };
  await using inProcess = await AsyncTestClient.open(target, options);
  await using bySocket = await AsyncTestClient.open(url, options);
  const statuses = new Set();
  const property = fc.asyncProperty(requests, async ({ method, path, head, content }) => {
    const answerOf = async (client) => {
      const response = await client.request(method, path, {
        ...head,
        ...content,
        cookieJar: false,
      });
      statuses.add(response.status);
      return [
        response.status,
        endToEnd(response.headers),
        Buffer.from(response.bytes()).toString("latin1"),
      ];
    };
    expect(await answerOf(inProcess)).toEqual(await answerOf(bySocket));
  });
  await fc.assert(property, { seed: 1, numRuns: 250 });
  return [...statuses];
}

test("an App answers the same in-process and over a socket", async () => {
  await using server = await serve(app, { port: 0 });
  const statuses = await expectSameAnswers(app, server.url);
  expect(statuses).toEqual(expect.arrayContaining([200, 201, 204, 302, 400, 404, 405, 413]));
});

test("so does an Express app", async () => {
  const echo = express().use(express.raw({ type: () => true }), (req, res) => {
    const { method, url, query, headers, body } = req;
    res
      .cookie("a", "1")
      .json({ method, url, query, headers: endToEnd(Object.entries(headers)), body });
  });
  const server = await new Promise((resolve) => {
    const started = echo.listen(0, "127.0.0.1", () => resolve(started));
  });
  onTestFinished(() => void server.close());
  expect(await expectSameAnswers(echo, `http://127.0.0.1:${server.address().port}`)).toEqual([200]);
});
