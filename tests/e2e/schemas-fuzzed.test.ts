import { App, dto, dtoData, get, mark, param, patch, post } from "alidade";
import { fuzzApi } from "alidade/fuzz";
import { type } from "arktype";
import * as v from "valibot";
import { expect, test } from "vitest";
import { z } from "zod";

// The fuzzer shares no code with the decoder, so it finds any place where the document lies.
const Everything = z
  .object({
    id: mark(z.int(), "read-only").default(0),
    pass_word: mark(z.string().min(2), "write-only"),
    at: z.date().nullable(),
    big: z.bigint().default(1n),
    raw: z.instanceof(Uint8Array).optional(),
    formats: z.tuple([z.email(), z.uuid(), z.iso.datetime(), z.url(), z.ipv4()]).optional(),
    tag_set: z.set(z.enum(["a", "b"])),
    by_name: z.map(z.string(), z.number().multipleOf(5)),
    counts: z.record(z.enum(["x", "y"]), z.int().min(0)),
    shape: z.discriminatedUnion("the_kind", [
      z.strictObject({ the_kind: z.literal("dot") }),
      z.object({ the_kind: z.literal("disc"), r: z.number().positive() }),
    ]),
    any_json: z.json().optional(),
    kids: z.lazy(() => z.array(Everything).max(2)).optional(),
  })
  .meta({ id: "Everything" });

const texts = {
  n: z.int().min(1).max(9),
  on: z.boolean().default(false),
  since: z.date().optional(),
  ids: z.array(z.int()).max(3).default([]),
  word: z.string().max(4).optional(),
  rank: z.number().nullable(),
  either: z.union([z.int().min(5), z.enum(["all"])]).optional(),
};
const Form = z.object({ ...texts, rank: z.number(), place: z.object({ x: z.int() }).optional() });
const Size = z.object({ size: z.object({ w: z.int(), h: z.int().default(1) }) });
const PATH_TYPES = "str uuid path int float decimal date time datetime timedelta".split(" ");

const echo = (path, schema, options) =>
  post(path, { data: schema, returns: schema, ...options }, ({ data }) => data);
const ok = () => "ok";

const app = new App({
  routes: [
    echo("/plain", Everything),
    echo("/renamed", Everything, {
      dto: dto(Everything, { renameStrategy: "camel", forbidUnknownFields: true }),
    }),
    echo("/arktype", type({ name: "1 <= string <= 5", "at?": "Date", n: "number.integer = 1" })),
    echo(
      "/valibot",
      v.object({ name: v.pipe(v.string(), v.nonEmpty()), list: v.array(v.nullable(v.bigint())) }),
    ),
    echo("/form", Form, { dataEncoding: "form" }),
    post("/upload", { data: Form.extend({ file: z.file() }), dataEncoding: "multipart" }, ok),
    patch(
      "/size",
      { data: dtoData(Size), dto: dto(Size, { partial: true }), returnDto: null, returns: Size },
      ({ data }) => data.update({ size: { w: 1, h: 2 } }),
    ),
    get("/query", { query: texts }, ok),
    get(
      "/headers",
      { headers: texts, cookies: { seen: param(texts.ids, { name: "seen-ids" }) } },
      ok,
    ),
    get("/narrowed/{n:int}/{at:int}", { params: { n: texts.n, at: z.date() } }, ok),
    ...PATH_TYPES.map((name) => get(`/${name}/{value:${name}}`, ({ params }) => params)),
  ],
});

test("the fuzzer finds no gap between the document and what the routes do", async () => {
  const report = await fuzzApi(app, {
    seed: Number(process.env.SEED ?? 1),
    runs: Number(process.env.RUNS ?? 25),
  });
  expect(report.failures.map(({ check, message, curl }) => ({ check, message, curl }))).toEqual([]);
  const neverAccepted = report.operations.filter(
    ({ statuses }) => !(statuses[200] ?? statuses[201]),
  );
  expect(neverAccepted).toEqual([]);
}, 120_000);
