import { App, get, param, post } from "alidade";
import { expect, test } from "vitest";
import { z } from "zod";
import { diffDocuments } from "../../../devtools/schema/diff.ts";
import { app } from "../../core/openapi/sample-app.ts";

const documentOf = ({ path = "/", ...options }) =>
  new App({ routes: [post(path, options, () => {})] }).openapi;

const describeChanges = (before, after) =>
  diffDocuments(before, after).map(({ where, message, breaking }) =>
    `${breaking ? "" : "note: "}${where} ${message}`.trim(),
  );

const changes = (before, after) => describeChanges(documentOf(before), documentOf(after));
const object = z.object;

test("a document does not differ from itself", () => {
  expect(diffDocuments(app.openapi, structuredClone(app.openapi))).toEqual([]);
});

const tagged = (...tags) =>
  z.discriminatedUnion(
    "t",
    tags.map((tag) => object({ t: z.literal(tag) })),
  );

test.each([
  [z.int().min(2), z.int().min(1), "minimum changed from 1 to 2", "minimum changed from 2 to 1"],
  [z.int(), z.number(), "no longer accepts any number", "may now be any number"],
  [
    z.string().max(3),
    z.string(),
    "maxLength changed from none to 3",
    "maxLength changed from 3 to none",
  ],
  [z.email(), z.string(), "format changed", "format changed"],
  [z.string(), z.string().nullable(), "no longer accepts null", "may now be null"],
  [z.enum(["a"]), z.enum(["a", "b"]), 'no longer accepts "b"', 'may now be "b"'],
  [z.enum(["ab"]), z.string().min(2), "no longer accepts any string", "may now be any string"],
  [z.array(z.int()), z.array(z.number()), '"v.0" no longer accepts', '"v.0" may now be'],
  [z.tuple([z.int()]), z.array(z.int()), "", ""],
  [
    z.record(z.string(), z.int()),
    z.record(z.string(), z.number()),
    '"v.0" no longer',
    '"v.0" may now',
  ],
  [z.int(), z.int().optional(), '"v" is now required', '"v" may now be absent'],
  [z.int(), z.unknown(), "no longer accepts a value of any type", "may now be a value of any type"],
  [tagged("a", "b"), tagged("a", "b", "c"), 'no longer accepts "c"', 'may now be "c"'],
])(
  "narrowing breaks requests, and widening breaks responses (case %#)",
  (narrow, wide, asRequest, asResponse) => {
    const [less, more] = [object({ v: narrow }), object({ v: wide })];
    expect(changes({ data: more }, { data: less })[0]).toContain(asRequest);
    expect(changes({ returns: less }, { returns: more })[0]).toContain(asResponse);
    expect(changes({ data: less, returns: more }, { data: more, returns: less })).toEqual([]);
  },
);

const a = z.int();

test.each([
  [{ path: "/a" }, { path: "/b" }, ["was removed"]],
  [{ path: "/{a:int}" }, { path: "/{b:int}" }, []],
  [{ path: "/{a:int}" }, { path: "/{a:uuid}" }, ['path "a" no longer accepts any integer']],
  [{}, { query: { a } }, ['query "a" is now required']],
  [{}, { query: { a: a.optional() } }, []],
  [{ query: { a } }, {}, ['note: query "a" is now ignored']],
  [{ headers: { a } }, { headers: { a: param(a, { name: "A" }) } }, []],
  [{}, { data: a }, ["body is now required"]],
  [
    { data: object({ a }) },
    { data: object({ a }), dataEncoding: "form" },
    ["body can no longer be application/json"],
  ],
  [{ data: object({}) }, { data: object({ a }) }, ['body "a" is now required']],
  [{ data: object({}) }, { data: object({ a: a.default(1) }) }, []],
  [{ data: object({ a }) }, { data: object({}) }, ['note: body "a" is now ignored']],
  [
    { data: z.strictObject({ a }) },
    { data: z.strictObject({}) },
    ['body "a" is no longer accepted'],
  ],
  [{ data: object({}) }, { data: z.strictObject({}) }, ["body no longer accepts unknown fields"]],
  [{ returns: object({ a }) }, { returns: object({}) }, ['response 201 "a" was removed']],
  [{ returns: object({}) }, { returns: object({ a }) }, []],
  [
    { returns: object({ a }).meta({ id: "Old" }) },
    { returns: object({ a }).meta({ id: "New" }) },
    [],
  ],
  [{}, { status: 200 }, ["response 201 is no longer sent"]],
  [{}, { returns: a }, []],
  [{}, { security: [{ key: [] }] }, ['security now needs {"key":[]}']],
  [{ security: [{ key: ["a"] }] }, { security: [{ key: [] }, { other: [] }] }, []],
])("case %#", (before, after, expected) => {
  expect(changes(before, after)).toEqual(expected);
});

test("a recursive model is compared once", () => {
  const tree = (size) => {
    const Tree = object({ size, kids: z.lazy(() => z.array(Tree)) }).meta({ id: "Tree" });
    return new App({ routes: [get("/", { returns: Tree }, () => {})] }).openapi;
  };
  expect(describeChanges(tree(z.int()), tree(z.string()))[0]).toBe(
    'response 200 "size" may now be any string',
  );
});

test("another program's OpenAPI 3.0 is understood", () => {
  const written = (name) => ({
    paths: { "/": { parameters: [{ $ref: "#/components/parameters/P" }], get: { responses: {} } } },
    components: {
      parameters: {
        P: { name: "p", in: "query", schema: { allOf: [{ type: "string" }], ...name } },
      },
    },
  });
  expect(describeChanges(written({ nullable: true }), written({}))).toEqual([
    'query "p" no longer accepts null',
  ]);
});

const taking = (schema) => ({
  paths: { "/": { post: { requestBody: { content: { "application/json": { schema } } } } } },
});
const number = (limits) => ({ type: "number", ...limits });
const holding = (name, schema) => ({ properties: { [name]: schema }, required: [name] });

test.each([
  [number({ minimum: 5, exclusiveMinimum: true }), number({ minimum: 5 })],
  [number({ maximum: 5, exclusiveMaximum: true }), number({ maximum: 5, exclusiveMaximum: false })],
  [number({ minimum: 1 }), number({ minimum: 0, exclusiveMinimum: true })],
  [number({ exclusiveMaximum: 5 }), number({ maximum: 5 })],
  [number({ multipleOf: 0.3 }), number({ multipleOf: 0.1 })],
  [{ enum: [2, 4] }, number({ multipleOf: 2, minimum: 2 })],
  [{ type: "array", uniqueItems: true }, { type: "array" }],
  [{ allOf: [number({ minimum: 3 }), number({ minimum: 1 })] }, number({ minimum: 2 })],
  [{ allOf: [{ enum: ["a", "b"] }, { enum: ["b", "c"] }] }, { enum: ["a", "b"] }],
  [
    { allOf: [holding("a", number({ maximum: 1 })), holding("a", number({ minimum: 0 }))] },
    holding("a", number({ maximum: 1 })),
  ],
  [
    { allOf: [holding("a", {}), holding("b", {})] },
    { properties: { a: {}, b: {} }, required: ["b"] },
  ],
])("in a written document, %j is narrower than %j", (narrow, wide) => {
  expect(describeChanges(taking(narrow), taking(wide))).toEqual([]);
  expect(diffDocuments(taking(wide), taking(narrow))).toMatchObject([{ breaking: true }]);
});

test("a response that loses a header breaks clients, whatever the letter case", () => {
  const sending = (headers) => ({ paths: { "/": { get: { responses: { 200: { headers } } } } } });
  expect(describeChanges(sending({ ETag: {}, Link: {} }), sending({ etag: {} }))).toEqual([
    'response 200 no longer has the header "Link"',
  ]);
});
