import { Dto, dto, mark, ValidationException } from "alidade";
import { expect, test } from "vitest";
import { z } from "zod";
import { project } from "../../cli/project.ts";

const Person = z.object({
  id: z.int(),
  first_name: z.string(),
  address: z.object({ zip_code: z.string(), geo: z.object({ lat: z.number() }) }),
  pets: z.array(z.object({ id: z.int(), name: z.string() })),
});
const person = {
  id: 1,
  first_name: "Al",
  address: { zip_code: "N1", geo: { lat: 5 } },
  pets: [
    { id: 7, name: "Rex" },
    { id: 8, name: "Tom" },
  ],
};

function problems(made, plain) {
  try {
    made.decode(plain);
    return [];
  } catch (error) {
    if (!(error instanceof ValidationException)) throw error;
    return error.extra.map(({ key, message }) => `${key}: ${message}`);
  }
}

test.each([
  [
    { exclude: ["id", "address", "pets.0.id"] },
    { first_name: "Al", pets: [{ name: "Rex" }, { name: "Tom" }] },
  ],
  [
    { include: ["address.geo", "pets.0.id"] },
    { address: { geo: { lat: 5 } }, pets: [{ id: 7 }, { id: 8 }] },
  ],
  [{ include: [] }, {}],
  [{ maxNestedDepth: 0 }, { id: 1, first_name: "Al" }],
  [{ maxNestedDepth: 1 }, { ...person, address: { zip_code: "N1" } }],
  [{}, person],
  [
    {
      include: ["first_name", "address.zip_code"],
      renameStrategy: "kebab",
      renameFields: { "address.zip_code": "post_code" },
    },
    { "first-name": "Al", address: { post_code: "N1" } },
  ],
])("%j", (config, wire) => {
  const made = dto(Person, config);
  expect(made.encode(person)).toEqual(wire);
  expect(person).toMatchObject(made.decode(wire));
  expect(Object.keys(made.jsonSchema("output").properties)).toEqual(Object.keys(wire));
});

test.each([
  ["lower", ["user_id", "homeurl", "address2_line"]],
  ["upper", ["USER_ID", "HOMEURL", "ADDRESS2_LINE"]],
  ["camel", ["userId", "homeURL", "address2Line"]],
  ["pascal", ["UserId", "HomeURL", "Address2Line"]],
  ["kebab", ["user-id", "home-url", "address2-line"]],
  ["snake", ["user_id", "home_url", "address2_line"]],
  [(name) => `$${name}`, ["$user_id", "$homeURL", "$address2_line"]],
])("renameStrategy %s", (renameStrategy, names) => {
  const Model = z.object({ user_id: z.int(), homeURL: z.int(), address2_line: z.int() });
  expect(dto(Model, { renameStrategy }).jsonSchema("input").required).toEqual(names);
});

test.each([
  [{ exclude: ["frist_name"] }, 'the model has no field "frist_name". Did you mean "first_name"?'],
  [{ include: ["address.zip"] }, '"address" has no field "zip"'],
  [{ exclude: ["pets.id"] }, '"pets.0.id"'],
  [{ exclude: ["pets.1.id"] }, '"pets.0.id"'],
  [{ exclude: ["pets.0"] }, "not a field"],
  [{ exclude: ["id.x"] }, '"id" has no field "x"'],
  [{ renameFields: { nme: "n" } }, 'renameFields names "nme"'],
  [{ renameFields: { first_name: "id" } }, '"id" and "first_name" would both travel as "id"'],
  [{ renameStrategy: () => "x" }, 'would both travel as "x"'],
  [{ renameFields: { id: "__proto__" } }, "__proto__"],
  [{ renameStrategy: "camle" }, 'Did you mean "camel"?'],
  [{ exlude: ["id"] }, 'Did you mean "exclude"?'],
  [{ exclude: "id" }, "take a list"],
  [{ exclude: ["id"], include: ["id"] }, "not both"],
  [{ maxNestedDepth: -1 }, "maxNestedDepth"],
])("%j is an error", (config, message) => {
  expect(() => dto(Person, config)).toThrow(message);
});

const Account = z.looseObject({
  id: mark(z.int(), "read-only"),
  password: mark(z.string(), "write-only"),
  is_admin: mark(z.boolean(), "private").default(false),
  _note: z.string().optional(),
  nick_name: z.string(),
});

test("marks and underscores decide which way a field travels, even in a loose object", () => {
  const made = dto(Account, { renameStrategy: "camel" });
  const all = { id: 1, password: "p", is_admin: true, _note: "n", nick_name: "posing", other: 1 };
  expect(made.decode({ ...all, nickName: "al" })).toEqual({
    password: "p",
    is_admin: false,
    nick_name: "al",
    other: 1,
  });
  expect(made.encode(all)).toEqual({ id: 1, nickName: "posing", other: 1 });
  expect(dto(Account, { underscoreFieldsPrivate: false }).encode(all)._note).toBe("n");
  expect(dto(Account, { include: ["password", "id"] }).encode(all)).toEqual({ id: 1 });
});

test("forbidUnknownFields names each stranger, at any depth, hidden fields among them", () => {
  const made = dto(Person, { forbidUnknownFields: true, exclude: ["id"], partial: true });
  expect(problems(made, { id: 1, pets: [{ age: 3 }] })).toEqual([
    "pets.0.age: Unknown field",
    "id: Unknown field",
  ]);
});

test("partial makes fields optional at every depth, and no less strict", () => {
  const made = dto(Person, { partial: true });
  expect(made.decode({ address: { geo: {} }, pets: [{}] })).toEqual({
    address: { geo: {} },
    pets: [{}],
  });
  expect(problems(made, { id: null })).toHaveLength(1);
});

test("a recursive model is cut at every level", () => {
  const Node = z.object({ secret: z.int(), next: z.lazy(() => Node).optional() });
  const chain = { secret: 1, next: { secret: 2, next: { secret: 3 } } };
  expect(dto(Node, { exclude: ["secret"] }).encode(chain)).toEqual({ next: { next: {} } });
  expect(dto(Node, { maxNestedDepth: 1 }).encode(chain)).toEqual({
    secret: 1,
    next: { secret: 2 },
  });
});

test("problems carry wire names, also those of a refinement", () => {
  const Span = z
    .object({ id: mark(z.int(), "read-only"), start_at: z.int(), end_at: z.int() })
    .refine((span) => span.start_at <= span.end_at, { path: ["end_at"], error: "Too early" });
  const made = dto(Span, { renameStrategy: "camel" });
  expect(problems(made, { start_at: 1, endAt: 2 })).toEqual(["startAt: Required"]);
  expect(problems(made, { startAt: 3, endAt: 2 })).toEqual(["endAt: Too early"]);
});

test("a refinement runs once, and an asynchronous one needs decodeAsync", async () => {
  let calls = 0;
  expect(problems(dto(z.object({ n: z.int().refine(() => ++calls < 0) })), { n: 1 })).toHaveLength(
    1,
  );
  expect(calls).toBe(1);
  const made = dto(z.object({ n: z.int().refine(async (n) => n > 0) }));
  expect(() => made.decode({ n: 1 })).toThrow("use decodeAsync()");
  expect(await made.decodeAsync({ n: 1 })).toEqual({ n: 1 });
});

test("a huge list of wrong items is a bounded list of problems", () => {
  const made = dto(z.object({ list: z.array(z.int()) }));
  expect(problems(made, { list: Array(5000).fill("x") })).toHaveLength(1000);
  expect(problems(made, { list: Array(200_000).fill("x") })[0]).toMatch(/^list\.0: /);
});

test("a DTO class adds hooks", () => {
  class Audited extends Dto {
    hides = (field, direction) => direction === "output" && field.metadata.internal === true;
    wireName = (field) => field.metadata.wire;
    afterDecode = (value) => ({ ...value, name: value.name.trim() });
    afterEncode = (plain) => ({ ...plain, kind: "pet" });
  }
  const Pet = z.object({
    name: z.string().meta({ wire: "n" }),
    chip: z.int().meta({ internal: true }),
  });
  const made = new Audited(z.array(Pet));
  expect(made.decode([{ n: " Rex ", chip: 1 }])).toEqual([{ name: "Rex", chip: 1 }]);
  expect(made.encode([{ name: "Rex", chip: 1 }])).toEqual([{ n: "Rex", kind: "pet" }]);
});

test("overriding a method that routes do not call is refused", () => {
  class Ignored extends Dto {
    encode() {}
  }
  expect(() => new Ignored(Person)).toThrow("afterEncode");
});

test("the interpreter takes over where code may not be generated", async () => {
  const script = `
    import { dto } from "alidade";
    import { z } from "zod";
    const made = dto(z.object({ a_b: z.date() }), { renameStrategy: "camel" });
    console.log(made.encodeJson(made.decode({ aB: "2020-01-01T00:00:00Z" })));`;
  const built = await project({ "script.js": script }).built();
  const { stdout } = await built.node("--disallow-code-generation-from-strings", "script.js").ended;
  expect(stdout).toBe('{"aB":"2020-01-01T00:00:00.000Z"}\n');
});

test("a tagged union may be recursive or nested, and reports the problems of the tagged option", () => {
  const Leaf = z.discriminatedUnion("leaf_kind", [
    z.object({ node_kind: z.literal("leaf"), leaf_kind: z.literal(1), value: z.int() }),
    z.object({
      node_kind: z.literal("leaf"),
      leaf_kind: z.literal(2),
      value: z.union([z.string(), z.null()]),
    }),
  ]);
  const Branch = z.object({
    node_kind: z.literal("branch"),
    kids: z.lazy(() => z.array(z.discriminatedUnion("node_kind", [Branch, Leaf]))),
  });
  const tree = (leaf) => ({ nodeKind: "branch", kids: [{ nodeKind: "branch", kids: [leaf] }] });
  for (const partial of [false, true]) {
    const made = dto(Branch, { renameStrategy: "camel", partial });
    const good = tree({ nodeKind: "leaf", leafKind: 1, value: 1 });
    expect(made.encode(made.decode(good))).toEqual(good);
    expect(problems(made, tree({ nodeKind: "leaf", leafKind: 2, value: 1 }))).toEqual([
      "kids.0.kids.0.value: Invalid input: expected string or null",
    ]);
    expect(problems(made, tree({ leafKind: 1, value: 1 }))).toEqual([
      expect.stringMatching(/^kids.0.kids.0.nodeKind: /),
    ]);
  }
});
