import { App, dto, dtoData, get, patch, post } from "alidade";
import { AsyncTestClient, createAsyncTestClient } from "alidade/testing";
import { scope, type } from "arktype";
import * as v from "valibot";
import { describe, expect, test } from "vitest";

const ArkUser = type({
  full_name: "string >= 2",
  born: "Date",
  pin: "string",
  level: "number.integer = 1",
  "tags?": "string[]",
});
const ValibotUser = v.object({
  full_name: v.pipe(v.string(), v.minLength(2)),
  born: v.date(),
  pin: v.string(),
  level: v.optional(v.pipe(v.number(), v.integer()), 1),
  tags: v.optional(v.array(v.string())),
});
const ValibotTree = v.object({ size: v.number(), kids: v.array(v.lazy(() => ValibotTree)) });

const LIBRARIES = {
  ArkType: {
    User: ArkUser,
    Users: ArkUser.array(),
    Tree: scope({ tree: { size: "number", kids: "tree[]" } }).export().tree,
    count: type("number.integer >= 1"),
    optionalCount: type("number | undefined"),
    length: type("string").pipe((text) => text.length),
    even: type("number").narrow((n, context) => n % 2 === 0 || context.mustBe("even")),
    Login: type({ password: type("/^x/").configure({ writeOnly: true }) }),
    odd: type("symbol"),
  },
  Valibot: {
    User: ValibotUser,
    Users: v.array(ValibotUser),
    Tree: ValibotTree,
    count: v.pipe(v.number(), v.integer(), v.minValue(1)),
    optionalCount: v.optional(v.number()),
    length: v.pipe(
      v.string(),
      v.transform((text) => text.length),
    ),
    even: v.pipeAsync(
      v.number(),
      v.checkAsync(async (n) => n % 2 === 0, "must be even"),
    ),
    Login: v.object({
      password: v.pipe(v.string(), v.regex(/^x/), v.metadata({ writeOnly: true })),
    }),
    odd: v.symbol(),
  },
};

const born = "1990-01-01T00:00:00.000Z";
const stored = { full_name: "Al", born: new Date(born), pin: "1234", level: 5 };

describe.each(Object.entries(LIBRARIES))(
  "%s",
  (_name, { User, Users, Tree, Login, odd, ...values }) => {
    test("validates a body, with dates and defaults, and cuts a reply", async () => {
      const handler = post("/", { data: User, returns: User }, ({ data }) => ({
        ...data,
        pin: typeof data.born,
        extra: 1,
      }));
      await using client = await createAsyncTestClient([handler]);
      const response = await client.post("/", { json: { full_name: "Al", born, pin: "" } });
      expect(response.json()).toEqual({ full_name: "Al", born, pin: "object", level: 1 });
      const refused = await client.post("/", { json: { full_name: "A", born, tags: [1] } });
      expect(
        refused
          .json()
          .extra.map(({ key }) => key)
          .sort(),
      ).toEqual(["full_name", "pin", "tags.0"]);
    });

    test("reads parameters by their type, with the library's own transforms and messages", async () => {
      await using client = await createAsyncTestClient([
        get("/", { query: values }, ({ query }) => query),
      ]);
      expect((await client.get("/?count=2&length=abc&even=4")).json()).toEqual({
        count: 2,
        length: 3,
        even: 4,
      });
      expect((await client.get("/?count=0&length=&even=3")).json().extra).toMatchObject([
        { key: "count" },
        { key: "even", message: expect.stringContaining("must be even") },
      ]);
    });

    test("takes a DTO, also in a list, and dtoData", async () => {
      const shown = dto(User, { exclude: ["pin"], renameStrategy: "camel" });
      const changes = dto(User, { partial: true, renameStrategy: "camel" });
      await using client = await createAsyncTestClient([
        get("/", { returns: Users, returnDto: shown }, () => [stored]),
        patch(
          "/",
          { data: dtoData(User), dto: changes, returnDto: shown, returns: User },
          ({ data }) => data.update(stored),
        ),
        post("/", { data: dtoData(User), dto: shown, returns: User }, ({ data }) =>
          data.create({ pin: "0" }),
        ),
      ]);
      expect((await client.get("/")).json()).toEqual([{ fullName: "Al", born, level: 5 }]);
      expect((await client.patch("/", { json: { fullName: "Bo" } })).json()).toEqual({
        fullName: "Bo",
        born,
        level: 5,
      });
      expect((await client.patch("/", { json: { fullName: "B" } })).json().extra).toMatchObject([
        { key: "fullName" },
      ]);
      expect((await client.post("/", { json: { fullName: "Cy", born } })).json()).toEqual({
        fullName: "Cy",
        born,
        level: 1,
      });
    });

    test("is in the document, with its constraints", () => {
      const app = new App({
        routes: [post("/", { data: User, query: { even: values.even } }, () => "")],
      });
      const { requestBody, parameters } = app.openapi.paths["/"].post;
      const { schema } = requestBody.content["application/json"];
      expect(schema.properties).toMatchObject({
        full_name: { type: "string", minLength: 2 },
        born: { type: "string", format: "date-time" },
        level: { type: "integer", default: 1 },
      });
      expect(schema.required.toSorted()).toEqual(["born", "full_name", "pin"]);
      expect(parameters[0].schema).toEqual({ type: "number", "x-refined": true });
    });

    test("may be recursive", async () => {
      const app = new App({
        routes: [post("/", { data: Tree, returns: Tree }, ({ data }) => data)],
      });
      await using client = await AsyncTestClient.open(app);
      const json = { size: 1, kids: [{ size: 2, kids: [], extra: 1 }] };
      expect((await client.post("/", { json })).json()).toEqual({
        size: 1,
        kids: [{ size: 2, kids: [] }],
      });
      expect(JSON.stringify(app.openapi.paths)).toContain("#/components/schemas/Recursive");
    });

    test("does not quote a write-only value in an error", async () => {
      await using client = await createAsyncTestClient([post("/", { data: Login }, () => "")]);
      const response = await client.post("/", { json: { password: "hunter2" } });
      expect(response.json().extra).toEqual([
        { key: "password", source: "body", message: "Invalid value" },
      ]);
    });

    test("a type that cannot travel fails at construction", () => {
      expect(() => new App({ routes: [post("/", { data: odd }, () => "")] })).toThrow(
        /cannot travel.*symbol/,
      );
    });
  },
);

test("a Standard Schema that does not describe itself is refused with the reason", () => {
  const data = { "~standard": { version: 1, vendor: "tiny", validate: (value) => ({ value }) } };
  expect(() => new App({ routes: [post("/", { data }, () => "")] })).toThrow(
    "Standard JSON Schema",
  );
});

test("a Valibot transformation shows on both sides of the document", () => {
  const made = dto(
    v.object({ n: v.pipe(v.string(), v.toNumber()), s: v.pipe(v.string(), v.trim()) }),
  );
  expect(made.jsonSchema("input").properties.n).toEqual({ type: "string", "x-refined": true });
  expect(made.jsonSchema("output").properties).toEqual({ n: {}, s: { type: "string" } });
});

test.each([
  ["ArkType", type({ at: "string.date.iso.parse", pin_code: "string", secret: "string" })],
  [
    "Valibot",
    v.object({
      at: v.pipe(
        v.string(),
        v.transform((text) => new Date(text)),
        v.date(),
      ),
      pin_code: v.string(),
      secret: v.string(),
    }),
  ],
])("a DTO cuts a model of %s whose field changes type on its way in", async (_, Model) => {
  const returnDto = dto(Model, { exclude: ["secret"], renameStrategy: "camel" });
  const value = () => ({ at: new Date(0), pin_code: "1", secret: "SECRET" });
  const routes = [get("/declared", { returns: Model }, value), get("/undeclared", value)];
  await using client = await createAsyncTestClient(routes, { returnDto });
  for (const path of ["/declared", "/undeclared"]) {
    expect((await client.get(path)).json()).toEqual({
      at: "1970-01-01T00:00:00.000Z",
      pinCode: "1",
    });
  }
});

test.each([
  ["ArkType", (next) => type({ name: "string", inner: { serial: ["number", "=", next] } })],
  [
    "Valibot",
    (next) =>
      v.object({ name: v.string(), inner: v.object({ serial: v.optional(v.number(), next) }) }),
  ],
])("a default function of %s is called anew for each model", async (_, modelWith) => {
  let serial = 0;
  const Model = modelWith(() => ++serial);
  const options = { data: dtoData(Model), dto: dto(Model, { exclude: ["name"] }), returnDto: null };
  await using client = await createAsyncTestClient([
    post("/", options, ({ data }) => data.create({ name: "a" }).inner.serial),
  ]);
  const create = async () => (await client.post("/", { json: { inner: {} } })).json();
  expect(await create()).toBeLessThan(await create());
});

test("Valibot's loose object keeps its other keys", () => {
  expect(dto(v.looseObject({ a: v.number() })).decode({ a: 1, b: 2 })).toEqual({ a: 1, b: 2 });
});
