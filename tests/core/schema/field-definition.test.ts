import { App, FieldDefinition, mark, post, ref, typeVar } from "alidade";
import { expect, test } from "vitest";
import { z } from "zod";
import * as mini from "zod/mini";

const of = (schema) => FieldDefinition.from(schema);

test("wrappers are taken off, and their metadata and default kept", () => {
  const schema = z.string().min(2).describe("inner").nullable().default("x").meta({ title: "T" });
  const field = FieldDefinition.from(schema, { name: "nick" });
  expect(field).toMatchObject({ name: "nick", kind: "string", raw: schema, default: "x" });
  expect(field.wrappers.map(({ kind }) => kind)).toEqual(["default", "nullable"]);
  expect(field.metadata).toEqual({ description: "inner", title: "T" });
  expect(field.constraints).toMatchObject([{ check: "min_length", minimum: 2 }]);
});

test.each([
  [z.int(), { isRequired: true, isOptional: false, isNullable: false, isSimpleType: true }],
  [z.int().nullable(), { isRequired: true, isNullable: true }],
  [z.int().optional(), { isRequired: false, isOptional: true, hasDefault: false }],
  [z.int().optional().nonoptional(), { isRequired: true }],
  [z.int().default(1), { isRequired: false, isOptional: false, hasDefault: true }],
  [z.string().default("1").transform(Number), { kind: "pipe", default: 1, hasRefinements: true }],
  [
    z.union([z.int(), z.null(), z.undefined()]),
    { isUnion: true, isNullable: true, isOptional: true },
  ],
  [z.literal("a"), { isLiteral: true, isConst: true }],
  [z.enum(["a", "b"]), { kind: "enum", isConst: false }],
  [z.any(), { isAny: true, isSimpleType: false }],
  [z.tuple([z.int()]), { isTuple: true, isCollection: true, isMapping: false }],
  [
    z.map(z.string(), z.int()),
    { isMapping: true, innerTypes: [{ kind: "string" }, { kind: "number" }] },
  ],
  [z.set(z.date()), { kind: "set", hasRefinements: false }],
  [z.array(z.int().refine(async () => true)), { hasRefinements: true }],
  [z.file(), { kind: "file" }],
  [z.stringbool(), { kind: "codec" }],
  [
    z.object({ a: z.int() }).and(z.object({ b: z.int() })),
    { kind: "object", fields: [{ name: "a" }, { name: "b" }] },
  ],
  [mini.optional(mini.array(mini.string())), { kind: "array", isOptional: true }],
])("describes case %#", (schema, expected) => {
  expect(of(schema)).toMatchObject(expected);
});

test("a recursive schema can be searched", () => {
  const Folder = z.object({ made: z.date(), kids: z.lazy(() => z.array(Folder)) });
  expect(of(Folder).matchesRecursively((each) => each.isSubclassOf(Date))).toBe(true);
  expect(of(Folder).matchesRecursively(({ kind }) => kind === "file")).toBe(false);
});

test("names are resolved in the given namespace", () => {
  const schema = z.object({ a: ref("A"), t: typeVar("T", { bound: z.number() }) });
  const namespace = new Map([
    ["A", z.string()],
    ["T", z.int()],
  ]);
  expect(FieldDefinition.from(schema, { namespace })).toMatchObject({
    isGeneric: true,
    fields: [
      { kind: "string", isForwardRef: true },
      { kind: "number", isTypeVar: true, bound: { kind: "number" } },
    ],
  });
});

test("a mark survives whatever is done to the schema, and leaves the original alone", () => {
  const plain = z.string();
  const secret = mark(plain, "private");
  const box = mark(z.object({ a: z.int(), b: z.int() }), "private");
  const derived = [
    secret.optional(),
    secret.default("x"),
    secret.min(1).describe("d"),
    secret.nullish().readonly(),
    secret.array(),
    secret.or(z.int()),
    secret.transform(Number),
    secret.brand(),
    secret.and(z.string()),
    box.extend({ c: z.int() }),
    box.pick({ a: true }),
    box.partial(),
    box.strict(),
    box.and(z.object({})),
    z.object({ secret }).partial().shape.secret,
    mark(mark(plain, "read-only").optional(), "write-only"),
  ];
  expect(derived.map((schema) => of(schema).mark)).toEqual(derived.map(() => "private"));
  expect(of(plain).mark).toBeUndefined();
  expect(() => mark(plain, "readonly")).toThrow('Did you mean "read-only"?');
});

test.each(
  Object.entries({ symbol: z.symbol(), function: z.function(), nan: z.nan(), custom: z.custom() }),
)("z.%s() is a named error at construction", (name, odd) => {
  const data = z.object({ list: z.array(z.object({ odd })) });
  expect(() => new App({ routes: [post("/x", { data }, () => "")] })).toThrow(
    `POST /x: data: at "list.0.odd", z.${name}() cannot travel`,
  );
});

test("a private field may be of any type", () => {
  const returns = z.object({ callback: mark(z.function(), "private") });
  expect(() => new App({ routes: [post("/x", { returns }, () => ({}))] })).not.toThrow();
});

test("a schema that makes a new copy of itself at each level is refused", () => {
  const node = () => z.object({ next: z.lazy(node) });
  expect(() => new App({ routes: [post("/x", { data: node() }, () => "")] })).toThrow("never ends");
});
