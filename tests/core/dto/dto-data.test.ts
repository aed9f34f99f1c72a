import { App, dto, dtoData, mark, post } from "alidade";
import { createAsyncTestClient } from "alidade/testing";
import { expect, test } from "vitest";
import { z } from "zod";

/** What `use` makes of the body, or the problems of the 400. */
async function submit(Model, config, json, use) {
  let result;
  const options = { data: dtoData(Model), dto: dto(Model, config) };
  const handler = post("/", options, async ({ data }) => void (result = await use(data)));
  await using client = await createAsyncTestClient([handler]);
  const response = await client.post("/", { json });
  return response.status === 400 ? response.json().extra.map(({ key }) => `400 ${key}`) : result;
}

const Box = z.object({
  id: mark(z.int(), "read-only"),
  colour: z.string().default("brown"),
  size: z.object({ w: z.int(), h: z.int().default(1), unit: mark(z.string(), "private") }),
  lid: z.object({ w: z.int(), h: z.int() }).nullable().default(null),
  parts: z.array(z.object({ name: z.string(), qty: z.int().default(1) })).default([]),
  labels: z.record(z.string(), z.string()).default({}),
});
const box = () => ({
  id: 1,
  colour: "red",
  size: { w: 2, h: 5, unit: "cm" },
  lid: null,
  parts: [{ name: "a", qty: 9 }],
  labels: { a: "1" },
});
const patchBox = (json) => submit(Box, { partial: true }, json, (data) => data.update(box()));

test("create fills in defaults and takes nested overrides", async () => {
  const create = (data) => data.create({ id: 4, size: { unit: "mm" } });
  expect(await submit(Box, {}, { id: 99, size: { w: 3, unit: "km" } }, create)).toEqual({
    id: 4,
    colour: "brown",
    size: { w: 3, h: 1, unit: "mm" },
    lid: null,
    parts: [],
    labels: {},
  });
});

test("create says which override is missing", async () => {
  const create = (data) => data.create({ id: 4 });
  await expect(submit(Box, {}, { size: { w: 3 } }, create)).rejects.toThrow(
    '"size.unit" is required',
  );
});

test("values holds only what was sent", async () => {
  const json = { size: { w: 3 }, parts: [{ name: "b" }] };
  expect(await submit(Box, {}, json, (data) => data.values)).toEqual(json);
});

test("update merges deeply, and defaults never overwrite what is stored", async () => {
  expect(await patchBox({ size: { w: 9 } })).toEqual({
    ...box(),
    size: { w: 9, h: 5, unit: "cm" },
  });
  expect(await patchBox({})).toEqual(box());
  expect(await submit(Box, {}, { size: { w: 2 } }, (data) => data.update(box()))).toEqual(box());
});

test("update replaces a list, merges a record, and sets null", async () => {
  expect(await patchBox({ parts: [{ name: "b" }], labels: { b: "2" } })).toMatchObject({
    parts: [{ name: "b", qty: 1 }],
    labels: { a: "1", b: "2" },
  });
  const withLid = (data) => data.update({ ...box(), lid: { w: 1, h: 1 } }).lid;
  expect(await submit(Box, { partial: true }, { lid: null }, withLid)).toBeNull();
});

test("a part that has nothing stored to complete it must be whole", async () => {
  expect(await patchBox({ lid: { w: 1 }, parts: [{ qty: 2 }] })).toEqual([
    "400 lid.h",
    "400 parts.0.name",
  ]);
});

test("update leaves the stored value alone and keeps its class", async () => {
  class Entity {}
  const stored = Object.assign(new Entity(), box());
  const updated = await submit(Box, { partial: true }, { size: { w: 9 } }, (data) =>
    data.update(stored, { id: 2 }),
  );
  expect(updated).toBeInstanceOf(Entity);
  expect([updated.id, stored]).toEqual([2, box()]);
});

test("a new tag replaces a member of a union; the same tag patches it", async () => {
  const Shape = z.discriminatedUnion("kind", [
    z.object({ kind: z.literal("disc"), r: z.int() }),
    z.object({ kind: z.literal("box"), w: z.int(), h: z.int() }),
  ]);
  const update = (json) =>
    submit(Shape, { partial: true }, json, (data) => data.update({ kind: "box", w: 1, h: 2 }));
  expect(await update({ kind: "box", w: 5 })).toEqual({ kind: "box", w: 5, h: 2 });
  expect(await update({ kind: "disc", r: 5 })).toEqual({ kind: "disc", r: 5 });
  expect(await update({ w: 5 })).toEqual(["400 kind"]);
});

test.each([
  ["synchronous", (span) => span.from <= span.to, "update"],
  ["asynchronous", async (span) => span.from <= span.to, "updateAsync"],
])(
  "a %s refinement of the whole object judges the merged value",
  async (_kind, isOrdered, method) => {
    const Span = z.object({ from: z.int(), to: z.int() }).refine(isOrdered, { path: ["to"] });
    const config = { partial: true, renameStrategy: "upper" };
    const update = (json) => submit(Span, config, json, (data) => data[method]({ from: 5, to: 9 }));
    expect(await update({ TO: 6 })).toEqual({ from: 5, to: 6 });
    expect(await update({ TO: 4 })).toEqual(["400 TO"]);
  },
);

test("a list of models is created item by item, each with the overrides", async () => {
  const Items = z.array(z.object({ owner: mark(z.int(), "read-only"), n: z.int().default(1) }));
  expect(await submit(Items, {}, [{}, { n: 2 }], (data) => data.create({ owner: 7 }))).toEqual([
    { owner: 7, n: 1 },
    { owner: 7, n: 2 },
  ]);
});

test("overrides reach the items of a nested list, alike or one by one", async () => {
  const Owner = z.object({ pets: z.array(z.object({ id: z.int(), name: z.string() })) });
  const create = (pets) =>
    submit(
      Owner,
      { exclude: ["pets.0.id"] },
      { pets: [{ name: "a" }, { name: "b" }] },
      (data) => data.create({ pets }).pets,
    );
  expect(await create({ id: 0 })).toEqual([
    { id: 0, name: "a" },
    { id: 0, name: "b" },
  ]);
  expect(await create((_pet, index) => ({ id: index }))).toEqual([
    { id: 0, name: "a" },
    { id: 1, name: "b" },
  ]);
  expect(await create([{ id: 3, name: "c" }])).toEqual([{ id: 3, name: "c" }]);
});

test("__proto__ in a body changes no prototype", async () => {
  const Model = z.looseObject({ extra: z.unknown() });
  const json = JSON.parse('{"__proto__":{"bad":1},"extra":{"__proto__":{"bad":1}}}');
  const updated = await submit(Model, { partial: true }, json, (data) =>
    data.update({ extra: {} }),
  );
  expect([updated.bad, updated.extra.bad, {}.bad]).toEqual([undefined, undefined, undefined]);
});

const Plain = z.object({ id: z.int(), name: z.string() });

test.each([
  [Plain, dto(Plain, { exclude: ["id"] }), "exclude"],
  [Plain, dto(Plain, { partial: true }), "partial"],
  [z.array(z.object({ id: mark(z.int(), "read-only") })), undefined, "read-only"],
])("plain data that could lack a field is refused (case %#)", (data, given, reason) => {
  expect(() => new App({ routes: [post("/", { data, dto: given }, () => "")] })).toThrow(
    new RegExp(`"id" is required.*\\(${reason}\\).*dtoData`),
  );
});

test("plain data gets a hidden field's default, never the client's value", async () => {
  const data = z.object({ role: mark(z.string(), "private").default("guest") });
  await using client = await createAsyncTestClient([post("/", { data }, (args) => args.data.role)]);
  expect((await client.post("/", { json: { role: "admin" } })).text()).toBe("guest");
});

test("update merges a map key by key, as it does a record", async () => {
  const Stock = z.object({ bins: z.map(z.int(), z.object({ w: z.int(), h: z.int() })) });
  const bins = (w) =>
    new Map([
      [1, { w, h: 1 }],
      [2, { w: 2, h: 2 }],
    ]);
  const update = (data) => data.update({ bins: bins(1) });
  expect(await submit(Stock, { partial: true }, { bins: { 1: { w: 9 } } }, update)).toEqual({
    bins: bins(9),
  });
});

test("a literal that is no union's tag does not make update forget what is stored", async () => {
  const Note = z.object({ version: z.literal(2), stars: z.int().default(0) });
  const update = (data) => data.update({ version: 1, stars: 5 });
  expect(await submit(Note, { partial: true }, { version: 2 }, update)).toEqual({
    version: 2,
    stars: 5,
  });
});
