import { mark } from "alidade";
import fc from "fast-check";
import { z } from "zod";

/** Every string in a field that must not be sent starts with this. */
export const SECRET = "SECRET";

const date = fc.date({ min: new Date(0), max: new Date(4e12), noInvalidDate: true });
const text = fc.string({ unit: "grapheme", maxLength: 4 });

const LEAVES = {
  string: () => [z.string(), text],
  short: () => [z.string().min(1).max(3), fc.constantFrom("a", "😀😀😀", 'x"\n')],
  pattern: () => [z.string().regex(/^[a-c]+$/), fc.constantFrom("a", "cab")],
  uuid: () => [z.uuid(), fc.uuid()],
  day: () => [z.iso.date(), fc.constantFrom("2024-02-29", "1999-12-31")],
  int: () => [z.int().min(-3).max(90), fc.integer({ min: -3, max: 90 })],
  number: () => [z.number().gt(0), fc.double({ min: 0.001, max: 1e30, noNaN: true })],
  boolean: () => [z.boolean(), fc.boolean()],
  enum: () => [z.enum(["red", "green"]), fc.constantFrom("red", "green")],
  literal: () => [z.literal([1, "one", 2n]), fc.constantFrom(1, "one", 2n)],
  date: () => [z.date(), date],
  bigint: () => [z.bigint(), fc.bigInt()],
  bytes: () => [
    z.instanceof(Uint8Array),
    fc.uint8Array({ maxLength: 4 }).map((b) => Buffer.from(b)),
  ],
};

const SPELLINGS = [
  "first_name",
  "lastName",
  "URL",
  "a-b",
  "é x",
  '"]);//',
  "${x}`\\",
  "constructor",
];

const plans = fc.letrec((tie) => ({
  type: fc.oneof(
    { maxDepth: 3, depthIdentifier: "type" },
    { arbitrary: fc.record({ leaf: fc.constantFrom(...Object.keys(LEAVES)) }), weight: 3 },
    tie("object"),
    fc.record({
      around: fc.constantFrom("array", "set", "record", "map", "pairs", "tuple", "either", "lazy"),
      inner: tie("type"),
    }),
    fc.record({
      join: fc.constantFrom("tagged", "untagged", "intersection"),
      left: tie("object"),
      right: tie("object"),
    }),
  ),
  object: fc.record({
    fields: fc.array(tie("field"), { minLength: 1, maxLength: 4 }),
    mode: fc.constantFrom("plain", "plain", "strict", "catchall", "recursive", "named"),
  }),
  field: fc.record({
    spelling: fc.constantFrom(...SPELLINGS),
    type: tie("type"),
    presence: fc.constantFrom("required", "required", "optional", "nullable", "default"),
    treatment: fc.oneof(
      { arbitrary: fc.constant("none"), weight: 2 },
      fc.constantFrom("private", "write-only", "read-only", "exclude", "underscore", "rename"),
    ),
  }),
}));

const HIDDEN = ["private", "write-only", "exclude", "underscore"];

/** Turns a plan into a schema, an arbitrary of its values, and the paths for its DTO's config. */
class Builder {
  exclude = [];
  renameFields = {};
  #count = 0;

  constructor(hides) {
    this.hides = hides;
  }

  type(plan, path, isSecret) {
    if (plan.leaf)
      return isSecret ? [z.string(), text.map((s) => SECRET + s)] : LEAVES[plan.leaf]();
    if (plan.fields) return this.object(plan, path, isSecret);
    return plan.join ? this.#join(plan, path, isSecret) : this.#around(plan, path, isSecret);
  }

  #around({ around, inner }, path, isSecret) {
    const isItem = around !== "either" && around !== "lazy";
    const [schema, values] = this.type(inner, isItem ? [...path, "0"] : path, isSecret);
    const few = { maxLength: 2 };
    const entries = (key) => fc.array(fc.tuple(key, values), few);
    switch (around) {
      case "array":
        return [z.array(schema).max(2), fc.array(values, few)];
      case "set":
        return [z.set(schema), fc.array(values, { maxLength: 1 }).map((all) => new Set(all))];
      case "record":
        return [
          z.record(z.string(), schema),
          entries(fc.constantFrom("k", "")).map(Object.fromEntries),
        ];
      case "map":
        return [z.map(z.string(), schema), entries(text).map((all) => new Map(all))];
      case "pairs":
        return [z.map(z.boolean(), schema), entries(fc.boolean()).map((all) => new Map(all))];
      case "tuple":
        return [z.tuple([schema, z.boolean()]), fc.tuple(values, fc.boolean())];
      case "either":
        return [z.union([schema, z.literal(-7)]), fc.oneof(values, fc.constant(-7))];
      default:
        return [z.lazy(() => schema), values];
    }
  }

  #join({ join, left, right }, path, isSecret) {
    const sides = [left, right].map((side, at) => {
      const [schema, values] = this.object({ ...side, mode: "plain" }, path, isSecret);
      if (join === "intersection") return [schema, values];
      // Without a tag, a required field of its own tells each option from the other.
      const [key, own] =
        join === "tagged" ? ["the_kind", `k${at}`] : [`only_${this.#count++}`, "x"];
      const type = join === "tagged" ? z.literal(own) : z.string();
      return [schema.extend({ [key]: type }), values.map((value) => ({ ...value, [key]: own }))];
    });
    const [schemas, values] = [sides.map(([schema]) => schema), sides.map(([, each]) => each)];
    if (join === "tagged") return [z.discriminatedUnion("the_kind", schemas), fc.oneof(...values)];
    if (join === "untagged") return [z.union(schemas), fc.oneof(...values)];
    return [schemas[0].and(schemas[1]), fc.tuple(...values).map(([a, b]) => ({ ...a, ...b }))];
  }

  object({ fields, mode }, path, isSecret) {
    const built = fields.map((field, at) =>
      this.#field(field, path, isSecret, at === 0 && path.length === 0),
    );
    const shape = Object.fromEntries(built.map(({ name, schema }) => [name, schema]));
    const values = fc
      .tuple(...built.map((field) => field.values.map((value) => [field.name, value])))
      .map((all) => Object.fromEntries(all.filter(([, value]) => value !== undefined)));
    if (mode === "strict") return [z.strictObject(shape), values];
    if (mode === "catchall") return [z.object(shape).catchall(z.int()), values];
    if (mode === "named") return [z.object(shape).meta({ id: "Model" }), values];
    // Only at the model itself do a DTO's paths start anew.
    if (mode !== "recursive" || path.length > 0) return [z.object(shape), values];
    const tree = z.object({ ...shape, kid_list: z.lazy(() => z.array(tree).optional()) });
    return [tree, fc.tuple(values, values).map(([top, kid]) => ({ ...top, kid_list: [kid] }))];
  }

  #field({ spelling, type, presence, treatment: wanted }, path, isSecret, isFirst) {
    const treatment = this.hides || wanted === "rename" ? wanted : "none";
    const count = this.#count++;
    const name = (treatment === "underscore" ? "_" : "") + spelling + (isFirst ? "" : `_${count}`);
    const here = [...path, name];
    if (treatment === "exclude") this.exclude.push(here.join("."));
    if (treatment === "rename") this.renameFields[here.join(".")] = `wire ${count}`;

    let [schema, values] = this.type(type, here, isSecret || HIDDEN.includes(treatment));
    if (["private", "write-only", "read-only"].includes(treatment))
      schema = mark(schema, treatment);
    if (presence === "optional")
      [schema, values] = [schema.optional(), fc.option(values, { nil: undefined })];
    if (presence === "nullable") [schema, values] = [schema.nullable(), fc.option(values)];
    if (presence === "default")
      schema = schema.default(fc.sample(values, { seed: 1, numRuns: 1 })[0]);
    return { name, schema, values };
  }
}

const strategy = fc.constantFrom(undefined, "lower", "upper", "camel", "pascal", "kebab", "snake");

/** A schema, a DTO config for it, and some of its values. With `hides: false` nothing is lost. */
export function models({ hides }) {
  const options = fc.record({
    renameStrategy: strategy,
    forbidUnknownFields: fc.boolean(),
    partial: hides ? fc.boolean() : fc.constant(false),
    maxNestedDepth: hides ? fc.constantFrom(undefined, undefined, 0, 1, 2) : fc.constant(undefined),
  });
  return fc.tuple(plans.object, options, fc.nat()).map(([plan, chosen, seed]) => {
    const builder = new Builder(hides);
    const [schema, values] = builder.object(plan, [], false);
    const config = { ...chosen, exclude: builder.exclude, renameFields: builder.renameFields };
    return {
      schema,
      config,
      values: fc.sample(values, { seed, numRuns: 4 }),
      [fc.toStringMethod]: () => JSON.stringify({ plan, config }),
    };
  });
}
