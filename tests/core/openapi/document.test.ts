import { validate } from "@scalar/openapi-parser";
import {
  App,
  ClientException,
  defineMiddleware,
  dependency,
  dto,
  get,
  mark,
  NotFoundException,
  param,
  PermissionDeniedException,
  post,
  provide,
  route,
  Router,
} from "alidade";
import { AsyncTestClient } from "alidade/testing";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { z } from "zod";
import { app as bookshop } from "../../../examples/bookshop/app.ts";
import { app } from "./sample-app.ts";

const { paths, components } = app.openapi;
const component = (name) => ({ $ref: `#/components/schemas/${name}` });
const documentOf = (routes, options) => new App({ routes, ...options }).openapi;
const operationOf = (options, path = "/") =>
  Object.values(documentOf([post(path, options, () => {})]).paths)[0].post;

test.each(Object.entries({ sample: app, bookshop }))(
  "an independent validator accepts the %s's document",
  async (_name, { openapi }) => {
    expect(await validate(structuredClone(openapi))).toMatchObject({ valid: true, errors: [] });
  },
);

test("it lists the HTTP routes that are not hidden", () => {
  expect(Object.keys(paths)).toEqual(["/items", "/items/{id}", "/folders", "/covers", "/health"]);
});

describe("components", () => {
  const { Item, ItemInput, ItemPatch, Folder } = components.schemas;

  test("a model has a variant for each way that it travels", () => {
    expect(Object.keys(components.schemas)).toEqual([
      "Folder",
      "Item",
      "ItemInput",
      "ItemPatch",
      "HttpError",
      "HttpValidationError",
    ]);
    expect(Item.required).toEqual(["id", "itemName", "qty", "rank"]);
    expect(ItemInput.required).toEqual(["itemName", "rank"]);
    expect(ItemPatch.required).toBeUndefined();
    expect(ItemPatch.properties.qty.default).toBeUndefined();
    expect(ItemInput.properties).toMatchObject({
      rank: { type: ["number", "null"] },
      qty: { default: 1 },
      addedAt: { type: "string", format: "date-time" },
      pin: { writeOnly: true },
    });
  });

  test("a recursive model refers to itself by name", () => {
    expect(Folder.properties.kids.items).toEqual(component("Folder"));
  });

  test("examples are cut and renamed, and no secret is anywhere", () => {
    expect(Item.examples).toEqual([{ id: 1, itemName: "Lamp", qty: 2, rank: null }]);
    expect(JSON.stringify(app.openapi)).not.toMatch(/SECRET|4242|cost/);
  });

  test("nor is a default from inside a write-only field", () => {
    const login = mark(z.object({ password: z.string().default("SECRET") }), "write-only");
    expect(JSON.stringify(dto(z.object({ login })).jsonSchema("input"))).not.toContain("SECRET");
  });

  test("different models never share a name, even if they differ only further in", () => {
    const box = (inner) =>
      z.object({ inner: z.object({ inner }).meta({ id: "Inner" }) }).meta({ id: "Box" });
    const models = [box(z.int()), box(z.string()), box(z.int()), z.object({}).meta({ id: "Box2" })];
    const document = documentOf(models.map((returns, at) => get(`/${at}`, { returns }, () => {})));
    const used = Object.values(document.paths).map(
      ({ get }) => get.responses[200].content["application/json"].schema,
    );
    expect(used).toEqual(["Box", "Box3", "Box", "Box2"].map(component));
  });

  test("a description at the place of use does not make a variant, and a DTO may name one", () => {
    const Pet = z.object({ a: z.int(), b: z.int() }).meta({ id: "Pet" });
    const { schemas } = documentOf([
      get(
        "/pair",
        { returns: z.object({ x: Pet.describe("first"), y: Pet.nullable() }) },
        () => {},
      ),
      get(
        "/brief",
        { returns: Pet, returnDto: dto(Pet, { include: ["a"], name: "PetBrief" }) },
        () => {},
      ),
    ]).components;
    expect(Object.keys(schemas)).toEqual(["Pet", "PetBrief"]);
  });
});

describe("parameters", () => {
  test("come from providers and middleware too", () => {
    expect(paths["/items"].get.parameters).toMatchObject([
      { name: "page", in: "query", required: false, schema: { minimum: 1, default: 1 } },
    ]);
    expect(paths["/items"].post.parameters).toMatchObject([{ name: "X-Trace", in: "header" }]);
  });

  test("come from every layer; one that is declared twice appears once, with both demands", () => {
    const size = dependency("size");
    const handler = get(
      "/",
      { inject: { size }, query: { n: z.int().min(1).optional() } },
      () => {},
    );
    const { parameters } = documentOf(
      [new Router({ cookies: { c: z.string() }, routes: [handler] })],
      {
        headers: {
          h: z.string(),
          secret: param(z.string().optional(), { includeInSchema: false }),
        },
        dependencies: [provide(size, { query: { n: z.int().max(9) } }, () => 1)],
      },
    ).paths["/"].get;
    expect(parameters).toMatchObject([
      { name: "n", required: true, schema: { allOf: [{ minimum: 1 }, { maximum: 9 }] } },
      { name: "h", in: "header" },
      { name: "c", in: "cookie" },
    ]);
  });

  test("carry their documentation, and a path type's narrowing", () => {
    const id = param(z.number().max(9), { description: "Which", examples: [3], deprecated: true });
    expect(operationOf({ params: { id } }, "/{id:int}").parameters).toMatchObject([
      {
        in: "path",
        required: true,
        description: "Which",
        deprecated: true,
        schema: { type: "integer", maximum: 9 },
        examples: { example1: { value: 3 } },
      },
    ]);
  });
});

test.each([
  [z.int().refine((n) => n % 2), { "x-refined": true }],
  [
    z
      .int()
      .optional()
      .refine((n) => n !== 1),
    { "x-refined": true },
  ],
  [z.date().min(new Date(0)), { "x-refined": true }],
  [z.string().pipe(z.email()), { "x-refined": true }],
  [z.int().catch(0), { "x-lenient": true }],
  [z.coerce.number(), { "x-lenient": true }],
  [z.string().regex(/a/i), { "x-lenient": true }],
  [z.string().trim().max(3), { "x-lenient": true }],
])("says when JSON Schema cannot tell the whole story (case %#)", (schema, flags) => {
  expect(dto(schema).jsonSchema("input")).toMatchObject(flags);
});

describe("responses", () => {
  test("a 400 is there when something is read, and what raises says", () => {
    expect(Object.keys(paths["/health"].get.responses)).toEqual(["200"]);
    expect(Object.keys(paths["/items"].post.responses)).toEqual(["201", "400", "401"]);
    expect(paths["/items/{id}"].get.responses[404].content["application/json"].schema).toEqual(
      component("HttpError"),
    );
    expect(paths["/items/{id}"].delete.responses[204]).toEqual({ description: "No Content" });
  });

  test("a custom exception gives its detail; a handled one promises no shape", () => {
    class SoldOut extends ClientException {
      static status = 410;
      static detail = "Sold out";
    }
    const { responses } = operationOf({
      raises: [SoldOut, NotFoundException],
      exceptionHandlers: { 404: () => "gone" },
    });
    expect(responses[410].description).toBe("Sold out");
    expect(responses[404].content).toEqual({ "*/*": {} });
  });

  test.each([
    [{ returns: z.string() }, ["text/plain"]],
    [{ returns: z.string().nullable() }, ["text/plain", "application/json"]],
    [{ returns: z.date() }, ["application/json"]],
    [{ returns: z.instanceof(Uint8Array) }, ["application/octet-stream"]],
    [{ returns: z.string(), mediaType: "text/html; charset=utf-8" }, ["text/html"]],
    [{}, ["*/*"]],
  ])("the media type is the one that is sent (case %#)", (options, types) => {
    expect(Object.keys(operationOf(options).responses[201].content)).toEqual(types);
  });
});

test("a handler's options reach its operation", () => {
  const said = {
    summary: "S",
    description: "D",
    operationId: "op",
    deprecated: true,
    tags: ["t"],
    security: [{}],
  };
  expect(
    operationOf({
      ...said,
      responseDescription: "Made",
      responseHeaders: { "x-total": { description: "How many" } },
      responses: {
        202: z.int(),
        409: { description: "Clash", schema: z.boolean(), examples: [true] },
      },
      extensions: { "x-cost": 3 },
    }),
  ).toMatchObject({
    ...said,
    "x-cost": 3,
    responses: {
      201: { description: "Made", headers: { "x-total": { description: "How many" } } },
      202: { content: { "application/json": { schema: { type: "integer" } } } },
      409: {
        description: "Clash",
        content: { "application/json": { examples: { example1: { value: true } } } },
      },
    },
  });
});

test("a text reply can say what it encodes", () => {
  const said = { contentEncoding: "base64", contentMediaType: "image/png" };
  const { content } = operationOf({ returns: z.string(), ...said }).responses[201];
  expect(content["text/plain"].schema).toEqual({ type: "string", ...said });
});

test("middleware brings its security scheme", () => {
  expect(paths["/items"].post.security).toEqual([{ key: [] }]);
  expect(components.securitySchemes.key).toMatchObject({ type: "apiKey" });
});

test("hooks change an operation: the handler's, then the app's", () => {
  const onOperation = (operation) => (operation.summary = "own");
  const openapi = {
    extensions: { "x-a": 1 },
    onOperation: (operation, { path }) => ({
      ...operation,
      summary: `${operation.summary} ${path}`,
    }),
  };
  expect(documentOf([get("/{id:int}", { onOperation }, () => {})], { openapi })).toMatchObject({
    "x-a": 1,
    paths: { "/{id}": { get: { summary: "own /{id}" } } },
  });
});

describe("operation ids", () => {
  const idsOf = (routes, options) =>
    Object.values(documentOf(routes, options).paths).flatMap((item) =>
      Object.values(item).map((each) => each.operationId),
    );

  test("come from the name or the path, and are unique", () => {
    const shared = route("/x", { methods: ["GET", "PUT"], operationId: "x" }, () => {});
    const routes = [
      get("/", () => {}),
      get("/a/{id:int}", { name: "one" }, () => {}),
      get(["/a-b", "/a/b"], () => {}),
      shared,
    ];
    expect(idsOf(routes)).toEqual(["getRoot", "one", "getAB2", "getAB3", "xGetX", "xPutX"]);
    expect(idsOf([routes[0]], { openapi: { operationId: ({ method }) => method } })).toEqual([
      "GET",
    ]);
  });

  test("two neighbours with one id fail at construction", () => {
    const routes = ["/a", "/b"].map((path) => get(path, { operationId: "same" }, () => {}));
    expect(() => new App({ routes })).toThrow(
      'GET /b: the operationId "same" is also that of GET /a',
    );
  });
});

test("routes that differ only in a path type share one operation that allows both", async () => {
  const document = documentOf([
    get("/{id:int}", { returns: z.int() }, () => 1),
    get("/{id:uuid}", { returns: z.boolean() }, () => true),
  ]);
  const { parameters, responses } = document.paths["/{id}"].get;
  expect(parameters[0].schema.anyOf).toMatchObject([{ type: "integer" }, { format: "uuid" }]);
  expect(responses[200].content["application/json"].schema.anyOf).toHaveLength(2);
  expect((await validate(document)).valid).toBe(true);
});

describe("serving", () => {
  const statuses = async (options, ...urls) => {
    await using client = await AsyncTestClient.open(new App(options));
    return await Promise.all(urls.map(async (url) => (await client.get(url)).status));
  };

  test("the JSON and the YAML are the document", async () => {
    await using client = await AsyncTestClient.open(app);
    expect((await client.get("/schema/openapi.json")).json()).toEqual(app.openapi);
    expect(parse((await client.get("/schema/openapi.yaml")).text())).toEqual(app.openapi);
  });

  test("it can be moved, kept unserved, or switched off", async () => {
    expect(await statuses({ openapi: { path: "/docs" } }, "/docs", "/schema")).toEqual([200, 404]);
    expect(await statuses({ openapi: { path: null } }, "/schema")).toEqual([404]);
    expect(await statuses({ openapi: null }, "/schema/openapi.json")).toEqual([404]);
    expect(new App({ openapi: null }).openapi).toBeNull();
    expect(() => new App({ openapi: { titel: "" } })).toThrow('Did you mean "title"?');
  });

  test("the app's guards cover it, and the app's own route on its path wins", async () => {
    const refuse = () => {
      throw new PermissionDeniedException();
    };
    expect(await statuses({ guards: [refuse] }, "/schema/openapi.json")).toEqual([403]);
    const routes = [get("/schema", { status: 202 }, () => "mine")];
    expect(await statuses({ routes }, "/schema", "/schema/openapi.json")).toEqual([202, 200]);
  });
});

describe("paths that differ only in their parameters' names", () => {
  test("are one path, under the first one's names", () => {
    const document = documentOf([
      get("/i/{a:int}/{b}", () => {}),
      post("/i/{b:uuid}/{c}", { query: { c: z.int() } }, () => {}),
    ]);
    expect(Object.keys(document.paths)).toEqual(["/i/{a}/{b}"]);
    expect(document.paths["/i/{a}/{b}"].post.parameters).toMatchObject([
      { in: "path", name: "a", schema: { format: "uuid" } },
      { in: "path", name: "b" },
      { in: "query", name: "c" },
    ]);
  });

  test("share an operation for one method, with both routes' tags and security, hooked once", () => {
    const sites = [];
    const onOperation = (_, { path }) => (sites.push(path), null);
    const routes = [
      get("/{id:int}", { tags: ["a"] }, () => {}),
      get("/{slug}", { tags: ["b"], security: [{ key: [] }] }, () => {}),
    ];
    expect(documentOf(routes, { openapi: { onOperation } }).paths["/{id}"].get).toMatchObject({
      parameters: [{ name: "id", required: true }],
      tags: ["a", "b"],
      security: [{}, { key: [] }],
    });
    expect(sites).toEqual(["/{id}"]);
  });
});

test("the scopes that a layer and a middleware ask of one scheme add up", () => {
  const middleware = [
    defineMiddleware({ security: [{ oauth: ["read"] }], handle: (next) => next }),
  ];
  expect(operationOf({ security: [{ oauth: ["write"] }], middleware }).security).toEqual([
    { oauth: ["write", "read"] },
  ]);
});

test("a component's name has only the characters that OpenAPI allows", () => {
  const returns = z.object({}).meta({ id: "Książka / 2" });
  const [name] = Object.keys(documentOf([get("/", { returns }, () => ({}))]).components.schemas);
  expect(name).toMatch(/^[\w.-]+$/);
});
