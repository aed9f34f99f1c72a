import { App, dto, get, post, ref, Router, typeVar } from "alidade";
import { AsyncTestClient, createAsyncTestClient } from "alidade/testing";
import { expect, test } from "vitest";
import { z } from "zod";
import { app as library } from "../../../examples/generic-crud.ts";

const echo = (schema, options = {}) =>
  post("/", { data: schema, returns: schema, ...options }, ({ data }) => data);

test("one handler means another type under each layer, at any depth", async () => {
  const handler = echo(z.object({ all: z.record(z.string(), z.array(ref("Item").nullable())) }));
  const routes = [
    new Router({ path: "/text", routes: [handler] }),
    new Router({ path: "/int", routes: [handler], signatureNamespace: { Item: z.int() } }),
  ];
  await using client = await AsyncTestClient.open(
    new App({ routes, signatureNamespace: { Item: z.string() } }),
  );
  const json = { all: { a: [1, null] } };
  expect((await client.post("/int", { json })).json()).toEqual(json);
  expect((await client.post("/text", { json })).json().extra).toMatchObject([{ key: "all.a.0" }]);
});

test("models may refer to each other, and signatureTypes names them by id", async () => {
  const Author = z.object({ name: z.string(), books: z.array(ref("Book")) }).meta({ id: "Author" });
  const Book = z.object({ title: z.string(), by: ref("Author").optional() }).meta({ id: "Book" });
  const app = new App({ routes: [echo(ref("Author"))], signatureTypes: [Author, Book] });
  await using client = await AsyncTestClient.open(app);
  const json = { name: "a", books: [{ title: "t", by: { name: "b", books: [{ title: 1 }] } }] };
  expect((await client.post("/", { json })).json().extra).toMatchObject([
    { key: "books.0.by.books.0.title" },
  ]);
  expect(app.openapi.components.schemas.Book.properties.by).toEqual({
    $ref: "#/components/schemas/Author",
  });
});

test("a name serves for a parameter, with its default and a refinement of its own", async () => {
  const query = { size: ref("Size").refine((size) => size !== 13) };
  const signatureNamespace = { Size: z.int().default(20) };
  await using client = await createAsyncTestClient([
    get("/", { query, signatureNamespace }, (args) => args.query),
  ]);
  expect((await client.get("/")).json()).toEqual({ size: 20 });
  expect((await client.get("/?size=5")).json()).toEqual({ size: 5 });
  expect((await client.get("/?size=13")).status).toBe(400);
});

test("a generic controller serves two models, each with its own validation and component", async () => {
  await using client = await AsyncTestClient.open(library);
  expect((await client.post("/books", { json: { title: "Emma" } })).json()).toEqual({
    id: 1,
    title: "Emma",
    pages: 0,
  });
  expect((await client.post("/authors", { json: { title: "Emma" } })).status).toBe(400);
  await client.post("/authors", { json: { name: "Austen", email: "jane@example.com" } });
  expect((await client.patch("/books/1", { json: { pages: 474 } })).json()).toEqual({
    id: 1,
    title: "Emma",
    pages: 474,
  });
  expect((await client.get("/authors")).json().items).toEqual([{ id: 1, name: "Austen" }]);
  expect((await client.get("/authors/2")).status).toBe(404);
  expect(Object.keys(library.openapi.components.schemas)).toEqual(
    expect.arrayContaining([
      "Book",
      "BookInput",
      "BookPatch",
      "Author",
      "PageOfBook",
      "PageOfAuthor",
    ]),
  );
});

const Entity = typeVar("T", { bound: z.object({ id: z.number() }) });

test.each([
  [
    ref("Boko"),
    { Book: z.int() },
    /POST \/: .*"Boko" is not in the signature namespace.*Did you mean "Book"\?/,
  ],
  [ref("A"), { A: ref("B"), B: ref("A").optional() }, /"A" stands for nothing but itself/],
  [z.array(Entity), {}, /"T" is not in the signature namespace/],
  [z.array(Entity), { T: z.object({}) }, /"T" breaks its bound: it has no field "id"/],
  [Entity, { T: z.object({ id: z.uuid() }) }, /"id" must be of type number, not string/],
  [Entity, { T: z.object({ id: z.int().optional() }) }, /"id" must not be optional/],
  [Entity, { T: z.union([z.object({ id: z.int() }), z.string()]) }, /must be of type object/],
])(
  "a wrong name or binding fails at construction (case %#)",
  (schema, signatureNamespace, message) => {
    expect(() => new App({ routes: [echo(schema)], signatureNamespace })).toThrow(message);
  },
);

test("a DTO of a type variable has its paths checked for each route", () => {
  const handler = echo(Entity, { returnDto: dto(Entity, { exclude: ["cost"] }) });
  const build = (T) => () => new App({ routes: [handler], signatureNamespace: { T } });
  expect(build(z.object({ id: z.int(), cost: z.int() }))).not.toThrow();
  expect(build(z.object({ id: z.int(), costs: z.int() }))).toThrow('Did you mean "costs"?');
});

test("a member of signatureTypes needs a name", () => {
  expect(() => new App({ signatureTypes: [z.object({})] })).toThrow("has no name");
});
