import { App, get, param } from "alidade";
import { createAsyncTestClient } from "alidade/testing";
import { expect, test } from "vitest";
import { z } from "zod";

const REFUSED = Symbol("400");

async function read(schema, search) {
  let seen = REFUSED;
  const handler = get("/", { query: { v: schema } }, ({ query }) => void (seen = query.v));
  await using client = await createAsyncTestClient([handler]);
  await client.get(`/?${search}`);
  return seen;
}

test.each([
  [z.string(), "v=false", "false"],
  [z.string(), "v=007", "007"],
  [z.string(), "v=", ""],
  [z.string(), "v=a&v=b", "b"],
  [z.boolean(), "v=false", false],
  [z.boolean(), "v=YES", true],
  [z.boolean(), "v=Off", false],
  [z.boolean(), "v=2", REFUSED],
  [z.coerce.boolean(), "v=false", false],
  [z.int(), "v=7.0", 7],
  [z.int(), "v=7.5", REFUSED],
  [z.int(), "v=7.0000000000000000001", REFUSED],
  [z.int(), "v=9007199254740993", REFUSED],
  [z.int(), "v=", REFUSED],
  [z.int().default(3), "v=", 3],
  [z.int().optional(), "", undefined],
  [z.int().nullable(), "", null],
  [z.number(), "v=1e-7", 1e-7],
  [z.number(), "v=0x10", REFUSED],
  [z.number(), "v=%20", REFUSED],
  [z.coerce.number(), "v=0x10", REFUSED],
  [z.coerce.number(), "v=1.5", 1.5],
  [z.number(), "v=Infinity", REFUSED],
  [z.bigint(), "v=9007199254740993", 9007199254740993n],
  [z.date(), "v=2024-02-29", new Date("2024-02-29T00:00:00Z")],
  [z.date(), "v=2024-02-29T10:00", new Date("2024-02-29T10:00:00Z")],
  [z.date(), "v=86400000", new Date("1970-01-02T00:00:00Z")],
  [z.date(), "v=2023-02-29", REFUSED],
  [z.enum({ low: 1, high: 2 }), "v=2", 2],
  [z.enum(["a"]).optional(), "v=", undefined],
  [z.array(z.int()), "v=1", [1]],
  [z.array(z.string()), "v=a,b&v=c", ["a,b", "c"]],
  [z.array(z.int()).default([]), "v=", []],
  [z.union([z.int().min(5), z.string()]), "v=3", "3"],
  [z.union([z.int().min(5), z.string()]), "v=6", 6],
  [z.union([z.int(), z.array(z.int())]), "v=1&v=2", [1, 2]],
  [z.string().transform((text) => text.split(",")), "v=a,b", ["a", "b"]],
  [z.string().pipe(z.coerce.date()), "v=2024-01-01", new Date("2024-01-01")],
  [z.preprocess((value) => Number(value) * 2, z.int()), "v=2", 4],
  [z.stringbool(), "v=enabled", true],
  [z.int().catch(0), "v=x", 0],
  [z.string().refine(async (text) => text === "free"), "v=free", "free"],
  [z.string().refine(async (text) => text === "free"), "v=taken", REFUSED],
])("a query value is read by its declared type (case %#)", async (schema, search, expected) => {
  expect(await read(schema, search)).toEqual(expected);
});

test("every problem is reported under its wire name and source", async () => {
  const options = {
    query: { dataLimit: param(z.int(), { name: "max" }), ids: z.array(z.int()) },
    headers: { token: param(z.string(), { name: "X-Token" }) },
    cookies: { seen: z.boolean() },
  };
  await using client = await createAsyncTestClient([get("/", options, () => "ok")]);
  const response = await client.get("/?max=lots&ids=1&ids=x", {
    headers: { cookie: "seen=maybe" },
  });
  expect(response.status).toBe(400);
  expect(response.json().extra).toEqual([
    { key: "max", source: "query", message: expect.stringContaining("expected number") },
    { key: "ids", source: "query", message: expect.stringContaining("expected number") },
    { key: "X-Token", source: "header", message: "Required" },
    { key: "seen", source: "cookie", message: expect.stringContaining("expected boolean") },
  ]);
});

test("a header is split only when a list is declared", async () => {
  const headers = { ids: z.array(z.int()), note: z.string() };
  await using client = await createAsyncTestClient([get("/", { headers }, (args) => args.headers)]);
  const response = await client.get("/", { headers: { ids: "1, 2,,3", note: "a, b" } });
  expect(response.json()).toEqual({ ids: [1, 2, 3], note: "a, b" });
});

test.each([
  ["int", z.date(), "1000", 200, "1970-01-01T00:00:01.000Z"],
  ["int", z.int().max(10), "11", 400, undefined],
  ["int", z.int().max(10), "x", 404, undefined],
  ["int", z.string(), "7.0", 200, "7"],
  ["int", z.bigint(), "7", 200, "7"],
  ["str", z.int(), "7", 200, 7],
  ["str", z.enum(["a"]), "b", 400, undefined],
  ["date", z.date(), "2024-02-29", 200, "2024-02-29T00:00:00.000Z"],
  ["date", z.string(), "86400000", 200, "1970-01-02"],
  ["decimal", z.number(), "1.50", 200, 1.5],
  ["timedelta", z.number().max(1e6), "PT1M0.5S", 200, 60_500],
  ["datetime", z.date(), "2024-01-01T02:00:00+02:00", 200, "2024-01-01T00:00:00.000Z"],
])("params narrows or converts {v:%s} (case %#)", async (type, v, segment, status, value) => {
  const handler = get(`/{v:${type}}`, { params: { v } }, ({ params }) => params);
  await using client = await createAsyncTestClient([handler]);
  const response = await client.get(`/${segment}`);
  expect([response.status, response.json().v]).toEqual([status, value]);
});

test.each([
  [{ query: { filter: z.object({ a: z.int() }) } }, /query parameter "filter": Text can hold only/],
  [{ query: { n: Number } }, /Expected a schema/],
  [{ params: { id: z.int() } }, /A uuid segment can never be a number/],
  [{ params: { id: z.array(z.string()) } }, /one value, not a list/],
])("a parameter that could never be read fails at construction (case %#)", (options, message) => {
  expect(() => new App({ routes: [get("/{id:uuid}", options, () => "")] })).toThrow(message);
});

test("a mistyped option of param() is refused", () => {
  expect(() => param(z.int(), { nmae: "n" })).toThrow('Did you mean "name"?');
});

test.each([
  ["int", 1.5],
  ["uuid", "x"],
  ["str", ".."],
  ["path", "a/../b"],
  ["float", NaN],
  ["datetime", new Date(NaN)],
])("urlFor refuses a wrong %s", (type, v) => {
  const app = new App({ routes: [get(`/{v:${type}}`, { name: "it" }, () => "")] });
  expect(() => app.urlFor("it", { v })).toThrow(/expected/);
});
