import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { App, get, mount, NotFoundException, put, reply } from "alidade";
import { AsyncTestClient, ContractError, createAsyncTestClient } from "alidade/testing";
import express from "express";
import { describe, expect, test } from "vitest";
import { z } from "zod";

const Book = z.object({ id: z.int(), title: z.string() });
const emma = { id: 1, title: "Emma" };
const checkContract = true;

describe("against an App's own document", () => {
  test.each([
    ["a wrong field", () => Response.json({ id: "1", title: "Emma" }), "body.id must be integer"],
    ["a missing field", () => Response.json({ id: 1 }), "body.title is required"],
    ["another media type", () => new Response("Emma"), "text/plain"],
    ["an undeclared status", () => reply(emma, { status: 202 }), "202"],
    ["an undeclared exception", () => Promise.reject(new NotFoundException()), "404"],
  ])("%s fails the request", async (_, fn, problem) => {
    await using client = await createAsyncTestClient([get("/book", { returns: Book }, fn)], {
      checkContract,
    });
    const error = await client.get("/book").catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ContractError);
    expect(error.problems).toEqual([expect.stringContaining(problem)]);
    expect(error.message).toMatch(
      /contract of GET \/book:[^]*Request: GET http:\/\/testserver.local\/book[^]*Response: \d{3}/,
    );
  });

  test("a route is checked though another gave its path's parameter a name", async () => {
    const routes = [
      get("/i/{id}", () => emma),
      put("/i/{itemId}", { returns: Book }, () => Response.json({})),
    ];
    await using client = await createAsyncTestClient(routes, { checkContract });
    await expect(client.put("/i/1")).rejects.toThrow("contract of PUT /i/{id}");
  });

  test("a body that is left compressed is not taken for broken JSON", async () => {
    const headers = { "content-type": "application/json", "content-encoding": "gzip" };
    const packed = () => new Response(gzipSync(JSON.stringify(emma)), { headers });
    await using client = await createAsyncTestClient(get("/", { returns: Book }, packed), {
      checkContract,
    });
    expect((await client.get("/", { decompress: false })).bytes()[0]).toBe(0x1f);
  });

  test("what HTTP, the router and hidden routes answer passes", async () => {
    await using client = await createAsyncTestClient(
      [
        get(
          "/books/{id:int}",
          {
            returns: Book,
            raises: [NotFoundException],
            etag: true,
            query: { n: z.int().optional() },
          },
          ({ params }) => (params.id === 1 ? emma : Promise.reject(new NotFoundException())),
        ),
        get("/books/hidden", { includeInSchema: false }, () => "secret"),
        mount("/other", (_request) => new Response("other")),
      ],
      { checkContract },
    );
    const etag = (await client.get("/books/1")).headers.get("etag");
    const statuses = [
      [304, "GET", "/books/1", { headers: { "if-none-match": etag } }],
      [200, "GET", "//books/1/"],
      [200, "HEAD", "/books/1"],
      [204, "OPTIONS", "/books/1"],
      [404, "GET", "/books/2"],
      [400, "GET", "/books/1?n=x"],
      [404, "GET", "/books/one"],
      [400, "GET", "/books/%zz"],
      [405, "PUT", "/books/1"],
      [200, "GET", "/books/hidden"],
      [200, "GET", "/other/thing"],
      [200, "GET", "/schema/openapi.json"],
    ];
    for (const [status, ...request] of statuses) {
      expect([(await client.request(...request)).status, ...request]).toEqual([status, ...request]);
    }
  });

  test("the refusal of a body passes, and is checked only where the route lists it", async () => {
    const routes = [
      put("/book", { data: Book, maxBodySize: 50 }, () => emma),
      put("/listed", { responses: { 413: Book } }, () => Response.json({}, { status: 413 })),
    ];
    await using client = await createAsyncTestClient(routes, { checkContract });
    expect((await client.put("/book", { form: emma })).status).toBe(415);
    expect((await client.put("/book", { json: "x".repeat(50) })).status).toBe(413);
    await expect(client.put("/listed")).rejects.toThrow("body.id is required");
  });

  test("the operation is the one that the router chose", async () => {
    const wrong = () => Response.json({});
    await using client = await createAsyncTestClient(
      [get("/files/{rest:path}", { returns: Book }, wrong)],
      { checkContract },
    );
    await expect(client.get("/files/a/b")).rejects.toThrow("contract of GET /files/{rest}");
  });

  test("nothing is checked unless asked for", async () => {
    await using client = await createAsyncTestClient([
      get("/", { returns: Book }, () => Response.json({})),
    ]);
    expect((await client.get("/")).json()).toEqual({});
  });
});

describe("an Express app against a file", () => {
  const document = fileURLToPath(new URL("pets.yaml", import.meta.url));
  const routes = express
    .Router()
    .get("/pets", (_, res) => res.json([{ id: 1, name: "Rex" }]))
    .get("/pets/1", (_, res) => res.json({ id: 1, name: "Rex", born: null }))
    .get("/pets/2", (_, res) => res.json({ id: 2, name: "Tom", pin: "1234" }))
    .get("/toys", (_, res) => res.json([]));
  const app = express().use("/api", routes).use(routes);

  test.each(["/api", ""])("with the base path %j", async (base) => {
    await using client = await AsyncTestClient.open(app, { checkContract: document });
    expect((await client.get(`${base}/pets/1`)).status).toBe(200);
    expect((await client.head(`${base}/pets/1`)).status).toBe(200);
    expect((await client.get(`${base}/nowhere`)).status).toBe(404);
    await expect(client.get(`${base}/pets`)).rejects.toThrow("x-total");
    await expect(client.get(`${base}/pets/2`)).rejects.toThrow(/write-only/);
    await expect(client.get(`${base}/toys`)).rejects.toThrow(`no operation for GET ${base}/toys`);
  });
});

test.each([
  ["no App", express(), true, "Give the OpenAPI document"],
  ["an App with no document", new App({ openapi: null }), true, "no OpenAPI document"],
  ["a missing file", express(), "missing.yaml", "Cannot read"],
  ["some other object", express(), { paths: {} }, "not an OpenAPI 3.0 or 3.1 document"],
])("opening with %s says what is wrong", async (_, target, option, message) => {
  await expect(AsyncTestClient.open(target, { checkContract: option })).rejects.toThrow(message);
});
