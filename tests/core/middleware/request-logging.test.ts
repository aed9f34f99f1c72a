import { get, post, reply } from "alidade";
import { compression, requestLogging, type RequestLoggingOptions } from "alidade/middleware";
import { createAsyncTestClient } from "alidade/testing";
import { pino } from "pino";
import { expect, test, vi } from "vitest";
import { project } from "../../cli/project.ts";

const routes = [
  get("/books", ({ request }) => {
    request.logger.warn({ shelf: 3 }, "nearly full");
    return { titles: "x".repeat(600) };
  }),
  post("/reset/{token:str}", () =>
    reply(
      { user: { name: "Ada", accessToken: "hunter2" } },
      { cookies: { id: "hunter2" }, headers: { location: "/done#id_token=hunter2" } },
    ),
  ),
];
const everything: RequestLoggingOptions = {
  requestFields: ["method", "path", "route", "params", "query", "headers", "cookies", "body"],
  responseFields: ["status", "headers", "cookies", "body"],
};

async function open(options: RequestLoggingOptions = {}) {
  const lines: Record<string, unknown>[] = [];
  const logger = pino({}, { write: (line) => lines.push(JSON.parse(line)) });
  const middleware = [requestLogging(options), compression()];
  return Object.assign(await createAsyncTestClient(routes, { middleware, logger }), { lines });
}

test("a request is one line, and the handler's own lines share its id", async () => {
  await using client = await open();
  await client.get("/books?page=2&tag=a&tag=b");
  await client.get("/books");
  const [own, line, , next] = client.lines;
  expect(line).toMatchObject({
    msg: "request",
    request: { method: "GET", path: "/books", query: { page: "2", tag: ["a", "b"] } },
    response: { status: 200 },
    durationMs: expect.any(Number),
  });
  expect(own).toMatchObject({ msg: "nearly full", shelf: 3, requestId: line!.requestId });
  expect(next!.requestId).not.toBe(line!.requestId);
});

test.each([
  {
    json: { author: "Austen", card: [{ PIN: "hunter2", iban: "hunter2" }], newPassword: "hunter2" },
  },
  { form: { author: "Austen", "user[password]": "hunter2" } },
  {
    body: '{"password": "hunter2"',
    headers: { "content-type": "application/x-www-form-urlencoded" },
  },
  { multipart: { password: "hunter2" } },
])("with every field chosen, no secret of %j reaches the log", async (request) => {
  await using client = await open({ ...everything, mask: ["IBAN"] });
  await client.post("/reset/hunter2?api_key=hunter2&author=Austen", {
    ...request,
    headers: {
      ...request.headers,
      authorization: "Bearer hunter2",
      "X-API-Key": "hunter2",
      cookie: "sid=hunter2",
      referer: "https://shop.example/?page=1&token=hunter2",
    },
  });
  expect(JSON.stringify(client.lines)).not.toContain("hunter2");
  expect(client.lines[0]).toMatchObject({
    request: { path: "/reset/*****", query: { author: "Austen" }, cookies: { sid: "*****" } },
    response: { status: 201, body: { user: { name: "Ada" } }, cookies: { id: "*****" } },
  });
});

test("a small body is shown, and of a compressed one only the size", async () => {
  await using client = await open(everything);
  await client.post("/reset/x", { json: { author: "Austen" } });
  await client.get("/books", { headers: { "accept-encoding": "gzip" } });
  expect(client.lines[0]).toMatchObject({ request: { body: { author: "Austen" } } });
  expect(client.lines[2]).toMatchObject({
    response: { body: expect.stringMatching(/^\[\d+ bytes\]$/) },
  });
});

test("any logger will do, and beforeRouting logs what matches no route", async () => {
  const logger = { debug: vi.fn(), info: vi.fn(), warn: vi.fn(), error: vi.fn() };
  await using client = await open({ logger, beforeRouting: true });
  await client.get("/nowhere");
  expect(logger.info).toHaveBeenCalledExactlyOnceWith(
    expect.objectContaining({ requestId: expect.any(String), response: { status: 404 } }),
    "request",
  );
  expect(() => requestLogging({ requestFields: ["header" as never] })).toThrow(
    'Did you mean "headers"?',
  );
});

test("with no logger given, pino writes JSON to standard output", async () => {
  const script = `
    import { App, get } from "alidade";
    import { requestLogging } from "alidade/middleware";
    await new App({ routes: [get("/", () => "")], middleware: [requestLogging()] }).fetch("http://app/");`;
  const built = await project({ "app.js": script }).built();
  const { stdout } = await built.spawn(process.execPath, "app.js").ended;
  expect(JSON.parse(stdout)).toMatchObject({
    level: 30,
    msg: "request",
    response: { status: 200 },
  });
});
