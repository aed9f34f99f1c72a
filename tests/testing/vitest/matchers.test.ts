import { inspect } from "node:util";
import { App, get, post, reply } from "alidade";
import { AsyncTestClient } from "alidade/testing";
import { clientFixture } from "alidade/testing/vitest";
import { test as base, describe, expect } from "vitest";
import { z } from "zod";

const Book = z.object({ title: z.string(), tags: z.array(z.string()).default([]) });
const app = new App({
  routes: [
    post("/books", { data: Book, returns: Book }, ({ data }) =>
      reply(data, { headers: { location: "/books/1" }, cookies: { a: "1", b: "hush" } }),
    ),
    get("/liar", { returns: Book }, () => Response.json({ title: 7, tags: [] })),
    get("/crash", function crash() {
      throw new RangeError("shelf collapsed");
    }),
    get("/long", () => `\u001B[2J${"x".repeat(5000)}`),
    get("/bytes", () => new Uint8Array([255, 0, 1])),
    get("/pets/1", () => ({ id: 0, name: "Rex" })),
  ],
});

const test = base.extend(
  "client",
  clientFixture(app, { raiseServerExceptions: false, logErrors: false }),
);
const emma = { json: { title: "Emma" } };

function messageOf(assertion) {
  try {
    assertion();
  } catch (error) {
    return error.message;
  }
  throw new Error("The assertion passed");
}

test("expecting 201 and getting 400 shows the request and the response body", async ({
  client,
}) => {
  const response = await client.post("/books", { json: { title: 7 } });
  const message = messageOf(() => expect(response).toHaveStatus(201));
  expect(message).toContain("Expected the status to be 201 Created, but it is 400 Bad Request");
  expect(message).toMatch(
    /Request: POST http:\/\/testserver.local\/books[^]*\{"title":7\}[^]*Response: 400/,
  );
  expect(message).toContain(response.text());
});

test("a failure shows the server's error with its stack, and the trace", async () => {
  await using client = await AsyncTestClient.open(app, {
    raiseServerExceptions: false,
    logErrors: false,
    trace: true,
  });
  const response = await client.get("/crash");
  const message = messageOf(() => expect(response).toHaveStatus("2xx"));
  expect(message).toMatch(
    /Server error:\n {2}RangeError: shelf collapsed\n +at .*matchers\.test\.ts/,
  );
  expect(message).toMatch(/Trace:[^]*handler crash.*← stopped here/);
});

test("a failure shows no credential", async ({ client }) => {
  const headers = { authorization: "Bearer hush", "x-api-key": "hush" };
  const response = await client.post("/books", { ...emma, headers, cookies: { sid: "hush" } });
  const message = messageOf(() => expect(response).toHaveStatus(200));
  expect(message).not.toContain("hush");
  expect(message).toMatch(
    /authorization: Bearer \*\*\*[^]*cookie: sid=\*\*\*[^]*set-cookie: b=\*\*\*; Path=\//,
  );
});

test("a failure cuts long bodies, and prints no bytes or control characters", async ({
  client,
}) => {
  const [long, bytes] = await Promise.all([client.get("/long"), client.get("/bytes")]);
  expect(messageOf(() => expect(long).toHaveStatus(404))).toMatch(
    /\uFFFD\[2Jx+… \(3004 more characters\)/,
  );
  expect(messageOf(() => expect(bytes).toHaveStatus(404))).toContain("(3 bytes that are not text)");
});

describe.each([
  ["toHaveStatus", [201], [200]],
  ["toHaveStatus", ["2xx"], ["4xx"]],
  ["toHaveHeader", ["Location"], ["etag"]],
  ["toHaveHeader", ["location", "/books/1"], ["location", "/books"]],
  ["toHaveHeader", ["location", /\d$/g], ["etag", /null|/]],
  ["toHaveHeader", ["location", expect.stringContaining("books")], ["location", undefined]],
  ["toHaveHeader", ["set-cookie", /^b=/], ["set-cookie", /^c=/]],
  ["toHaveJson", [{ title: expect.any(String), tags: [] }], [{ title: "Emma" }]],
  ["toMatchJson", [{ title: "Emma" }], [{ tags: ["new"] }]],
])("%s", (matcher, right, wrong) => {
  test(`tells ${inspect(right)} from ${inspect(wrong)}`, async ({ client }) => {
    const response = await client.post("/books", emma);
    expect(response)[matcher](...right);
    expect(response).not[matcher](...wrong);
    expect(() => expect(response)[matcher](...wrong)).toThrow("Request: POST");
    expect(() => expect(response).not[matcher](...right)).toThrow(" not to ");
  });
});

test("a body that is not JSON fails either way", async ({ client }) => {
  const response = await client.get("/long");
  expect(() => expect(response).toHaveJson({})).toThrow("it is not JSON");
  expect(() => expect(response).not.toMatchJson({})).toThrow("it is not JSON");
});

test("status and headers are also read from a stream and a Web response", async ({ client }) => {
  await using stream = await client.stream("/long");
  expect(stream).toHaveStatus(200);
  expect(await client.fetch("/bytes")).toHaveHeader("content-length", "3");
});

test("a wrong subject or status is an error, even with not", async ({ client }) => {
  const pending = client.get("/long");
  expect(() => expect(pending).not.toHaveStatus(500)).toThrow("got a promise. Await it first");
  expect(() => expect(undefined).not.toHaveJson({})).toThrow("takes a test client's response");
  const response = await pending;
  expect(() => expect(response).not.toHaveStatus("OK")).toThrow("takes a status");
});

describe("toMatchContract", () => {
  test("uses the document of the client's app", async ({ client }) => {
    expect(await client.post("/books", emma)).toMatchContract();
    const lie = await client.get("/liar");
    expect(lie).not.toMatchContract();
    expect(() => expect(lie).toMatchContract()).toThrow(
      /GET \/liar:\n- .*body\.title must be string[^]*\{"title":7/,
    );
  });

  test("takes another document, or its file", async ({ client }) => {
    const response = await client.get("/pets/1");
    expect(response).toMatchContract(app.openapi);
    await expect(
      expect(response).toMatchContract(new URL("../pets.yaml", import.meta.url)),
    ).rejects.toThrow("body.id must be >= 1");
  });

  test("fails when there is no operation to match", async ({ client }) => {
    const response = await client.get("/nowhere");
    expect(() => expect(response).toMatchContract()).toThrow("no operation");
  });
});
