import { App, dto, FieldDefinition, get, mark, ref, typeVar } from "alidade";
import { expect, test } from "vitest";
import { z } from "zod";
import { engineOf } from "../../../core/app/internals.ts";
import { describeFields, namesUsed, typeText } from "../../../devtools/schema/describe.ts";

const Tag = z.object({ label: z.string() }).meta({ id: "Tag" });
const Loop = z.object({ next: z.lazy(() => Loop).optional() });

test.each([
  [z.array(z.enum(["a", "b"]).nullable()), '("a" | "b" | null)[]'],
  [z.object({ "a-b": z.date().optional(), tags: z.set(Tag) }), '{ "a-b"?: Date; tags: Set<Tag> }'],
  [z.tuple([z.literal(1n)], z.file()), "[1n, ...File[]]"],
  [z.record(z.string(), z.stringbool()), "Record<string, boolean>"],
  [Loop, "{ next?: … }"],
])("a type is written as TypeScript (case %#)", (schema, text) => {
  expect(typeText(FieldDefinition.from(schema))).toBe(text);
});

test("a route's fields and names are read from what it runs", () => {
  const Post = z.object({
    the_tags: z.array(ref("Tag")),
    by: typeVar("T"),
    pin: mark(z.int(), "private"),
  });
  const returnDto = dto(Post, { renameStrategy: "camel", exclude: ["by"] });
  const app = new App({
    routes: [get("/", { returns: Post, returnDto }, () => {})],
    signatureNamespace: { Tag, T: z.int(), Unused: z.int() },
  });
  const { wire } = engineOf(app).routes[0].output;
  expect(describeFields(wire)).toMatchObject([
    {
      name: "the_tags",
      wireName: "theTags",
      type: "Tag[]",
      required: true,
      fields: [{ name: "label" }],
    },
    { name: "by", type: "number", hidden: "exclude" },
    { name: "pin", hidden: "private" },
  ]);
  expect(namesUsed([wire.definition])).toEqual([
    { name: "T", kind: "typeVar", type: "number" },
    { name: "Tag", kind: "ref", type: "Tag" },
  ]);
});
