import { Dto, dto, mark, param } from "alidade";
import { arbitraryFor, fuzzDto, fuzzParam } from "alidade/fuzz";
import { type } from "arktype";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import * as models from "../../../examples/bookshop/models.ts";

const options = { seed: 1, runs: 50 };

const User = z.object({
  id: mark(z.uuid(), "read-only"),
  full_name: z.string().min(1).max(20),
  email: z.email(),
  password: mark(z.string().min(8), "write-only"),
  cost: mark(z.number(), "private").default(0),
  born: z.date().nullable(),
  points: z.bigint().optional(),
  size: z.object({ w: z.int().default(2), h: z.int().min(0).default(5) }),
  pets: z
    .array(
      z.discriminatedUnion("kind", [
        z.object({ kind: z.literal("cat"), chip: mark(z.string(), "private").default("") }),
        z.object({ kind: z.literal("dog") }),
      ]),
    )
    .max(3),
  scores: z.record(z.string(), z.number()).optional(),
});

describe("arbitraryFor", () => {
  test("a DTO gives wire values that it decodes", () => {
    const UserDto = dto(User, { renameStrategy: "camel" });
    for (const value of fc.sample(arbitraryFor(UserDto), { seed: 1, numRuns: 100 })) {
      expect(UserDto.decode(value).full_name).toBe(value.fullName);
      expect(value).not.toHaveProperty("id");
    }
  });

  test.each([
    [
      "Zod",
      z.object({
        at: z.iso.datetime(),
        site: z.url(),
        ip: z.ipv4(),
        code: z.string().startsWith("x").length(6),
        step: z.number().multipleOf(0.1),
      }),
    ],
    ["ArkType", type({ name: "string > 2", "age?": "number.integer >= 0" })],
  ])("a %s schema gives values that it accepts", (_name, schema) => {
    const values = fc.sample(arbitraryFor(schema), { seed: 1, numRuns: 100 });
    expect(values.filter((value) => schema["~standard"].validate(value).issues)).toEqual([]);
  });
});

describe("fuzzDto", () => {
  test.each([
    ["a model", User],
    [
      "a renamed, strict DTO",
      dto(User, { renameStrategy: "camel", forbidUnknownFields: true, exclude: ["scores"] }),
    ],
    ["a partial DTO", dto(User, { partial: true })],
    [
      "refinements and transforms",
      z
        .object({
          a: z.int(),
          b: z.int(),
          name: z.string().trim().min(1),
          n: z.string().transform((text) => text.length),
        })
        .refine(({ a, b }) => a < b),
    ],
    ["the bookshop's book", dto(models.Book, { renameStrategy: "camel" })],
  ])("passes %s", async (_name, source) => {
    const report = await fuzzDto(source, options);
    expect(report.failures).toEqual([]);
    expect(report.accepted).toBeGreaterThan(20);
    expect(report.warnings).toEqual([]);
  });

  test("says which checks it skipped for a field that cannot be generated", async () => {
    const model = z.object({ name: z.string(), home: mark(z.instanceof(URL), "private") });
    const { ok, warnings } = await fuzzDto(dto(model, { partial: true }), options);
    expect(ok).toBe(true);
    expect(warnings).toEqual([
      "Skipped partial-update where the required field home could not be generated",
      "Skipped leak and round-trip where the required field home could not be generated",
    ]);
  });

  class Careless extends Dto {
    afterEncode(plain, user) {
      return { ...plain, full_name: `${user.full_name}`, hint: `password: ${user.password}` };
    }
  }
  const size = z
    .object({ w: z.int().default(2), h: z.int().default(50) })
    .transform((each) => each)
    .pipe(z.object({ w: z.int(), h: z.int() }));
  const cents = z.codec(z.int().min(0).max(9999), z.number(), {
    decode: (n) => n / 100,
    encode: (n) => Math.floor(n * 100),
  });

  test.each([
    [
      "stray-exception",
      z.object({ site: z.string().refine((text) => new URL(text).host !== "") }),
      { site: "" },
    ],
    ["stray-exception", z.object({ n: z.int().transform((n) => `${10n / BigInt(n)}`) }), { n: 0 }],
    ["round-trip", z.object({ price: cents }), { price: expect.any(Number) }],
    ["leak", new Careless(User), expect.anything()],
    ["partial-update", dto(z.object({ size }), { partial: true }), { size: {} }],
    ["valid-rejected", z.object({ n: z.int().max(5).meta({ maximum: 9 }) }), { n: 6 }],
    ["invalid-accepted", z.object({ n: z.int().meta({ minimum: 1 }) }), { n: 0 }],
  ])("finds %s, shrunk", async (check, source, value) => {
    expect((await fuzzDto(source, { seed: 1, runs: 500 })).failures).toContainEqual(
      expect.objectContaining({ check, value }),
    );
  });
});

describe("fuzzParam", () => {
  test.each([
    ["an integer", param(z.int().min(1).max(50).default(10), { name: "page-size" })],
    ["a number", z.number()],
    ["a string", z.string().max(10)],
    ["a boolean", z.boolean()],
    ["a date", z.date()],
    ["a bigint", z.bigint()],
    ["a list", z.array(z.enum(["a", "b"])).max(3)],
    ["a union", z.union([z.int(), z.literal("all")]).nullable()],
  ])("passes %s", async (_name, source) => {
    const report = await fuzzParam(source, options);
    expect(report.failures).toEqual([]);
    expect(report.accepted).toBeGreaterThan(1);
  });

  test("finds a transform that throws, with its stack", async () => {
    const { failures } = await fuzzParam(z.string().transform(decodeURIComponent), options);
    expect(failures).toMatchObject([
      { check: "stray-exception", value: "%", stack: expect.stringContaining("URIError") },
    ]);
  });
});
