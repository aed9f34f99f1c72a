import { App, get, redirect, reply, SafeHtml, sse } from "alidade";
import { requestLogging } from "alidade/middleware";
import { createParser } from "eventsource-parser";
import { pino } from "pino";
import { expect, test } from "vitest";
import { z } from "zod";
import { recordingLogger } from "../recording.ts";

/** Something special to each format: a header, a cookie, a URL, an event, a log line and HTML. */
const TEXT = `"'><img src=x>; Secure\r\nevent: forged\n\n%s 100% \x1b[2J$&ż`;

function answer(fn, options = {}, path = "/") {
  const app = new App({ routes: [get("/", fn)], logger: recordingLogger().logger, ...options });
  return app.fetch(`http://app${path}`);
}

test.each([
  ["a header's value", { headers: { "x-a": TEXT } }],
  ["a header's name", { headers: { [TEXT]: "1" } }],
  ["a media type", { mediaType: TEXT }],
  ["a cookie's name", { cookies: { [TEXT]: "1" } }],
  ["a cookie's path", { cookies: [{ name: "a", value: "1", path: "/; Secure" }] }],
  ["a cookie's domain", { cookies: [{ name: "a", value: "1", domain: "a; Secure" }] }],
])("%s, which has no escapes, is refused", async (_, options) => {
  const { status, headers } = await answer(() => reply("", options));
  expect([status, [...headers.keys()]]).toEqual([500, ["content-length", "content-type"]]);
});

test("a cookie's value comes back as it was set", async () => {
  const app = new App({
    routes: [get("/", ({ request }) => reply([request.cookies.a], { cookies: { a: TEXT } }))],
  });
  const [cookie, ...attributes] = (await app.fetch("http://app/")).headers
    .get("set-cookie")
    .split("; ");
  expect(attributes).toEqual(["Path=/", "SameSite=Lax"]);
  expect(await (await app.fetch("http://app/", { headers: { cookie } })).json()).toEqual([TEXT]);
});

test("a redirect's location decodes to the text", async () => {
  const { headers } = await answer(() => redirect(`/${TEXT}`));
  expect(decodeURIComponent(headers.get("location"))).toBe(`/${TEXT}`);
});

async function events(...sent) {
  const received = [];
  const text = await (await answer(() => sse(sent))).text();
  createParser({ onEvent: (event) => received.push(event) }).feed(text);
  return received;
}

test("an event's data and comment start no other field", async () => {
  expect(await events({ comment: TEXT, data: TEXT }, { data: [TEXT] })).toEqual([
    { data: TEXT.replace("\r\n", "\n") },
    { data: JSON.stringify([TEXT]) },
  ]);
});

test("an event with a name and no data still reaches its listener", async () => {
  expect(await events({ event: "ping" }, { id: 1 })).toEqual([{ event: "ping", data: "" }]);
});

test.each([{ event: TEXT }, { id: TEXT }, { retryMs: -1 }, { retryMs: NaN }])(
  "an event with %o is refused",
  async (event) => {
    await expect(events(event)).rejects.toThrow(/An event's/);
  },
);

test("a request is one line of the log", async () => {
  let log = "";
  const logger = pino({}, { write: (line) => (log += line) });
  const query = new URLSearchParams([[TEXT, TEXT]]).toString();
  await answer(() => "", { middleware: [requestLogging({ logger })] }, `/?${query}`);
  expect(log).toMatch(/^\P{Cc}+\n$/u);
  expect(JSON.parse(log).request.query).toEqual({ [TEXT]: TEXT });
});

test("a debug reply is JSON, even to a browser", async () => {
  const app = new App({
    routes: [get("/", () => Promise.reject(new Error(TEXT)))],
    logger: recordingLogger().logger,
    debug: true,
  });
  const response = await app.fetch("http://app/", { headers: { accept: "text/html" } });
  expect(response.headers.get("content-type")).toBe("application/json");
  expect((await response.json()).detail).toBe(TEXT);
});

test("the documentation page shows markup wherever it was written, and runs none", async () => {
  const Model = z
    .object({ [TEXT]: z.literal(TEXT).describe(TEXT) })
    .meta({ id: TEXT, description: TEXT });
  const options = {
    summary: TEXT,
    description: TEXT,
    operationId: TEXT,
    tags: [TEXT],
    query: { [TEXT]: z.string().default(TEXT) },
    responses: { 202: { description: TEXT, schema: Model } },
  };
  const openapi = { title: TEXT, version: TEXT, servers: [{ url: `/${TEXT}` }] };
  const app = new App({ routes: [get("/<img>", options, () => {})], openapi });
  const page = await (await app.fetch("http://app/schema")).text();
  expect(page).toContain(`<title>${SafeHtml.of`${TEXT}`.toString()}</title>`);
  expect(page).not.toMatch(/<img|"'/);
});
