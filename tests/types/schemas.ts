import { dto, dtoData, mark, offsetPagination, param, post, ref, typeVar } from "alidade";
import { type } from "arktype";
import * as v from "valibot";
import { expectTypeOf } from "vitest";
import { z } from "zod";

const Owner = z.object({
  id: mark(z.int(), "read-only"),
  home: z.object({ street: z.string(), since: z.date() }),
  pets: z.array(z.object({ id: z.int(), name: z.string() })),
});
type Owner = z.infer<typeof Owner>;

post("/", { data: dtoData(Owner), dto: dto(Owner, { partial: true }) }, ({ data }) => {
  expectTypeOf(data.create({ id: 1, home: { since: new Date() } })).toEqualTypeOf<Owner>();
  expectTypeOf(data.values.home?.street).toEqualTypeOf<string | undefined>();
  data.create({ pets: (pet, index) => ({ id: index, name: pet.name }) });
  // @ts-expect-error: not a field
  data.create({ home: { stret: "" } });
  // @ts-expect-error: the body is not an Owner yet
  return data.id;
});

post("/", { data: type({ at: "Date" }), query: { n: param(v.number()) } }, ({ data, query }) => {
  expectTypeOf(data).toEqualTypeOf<{ at: Date }>();
  expectTypeOf(query).toEqualTypeOf<{ n: number }>();
});

const Entity = typeVar("T", { bound: z.object({ id: z.number() }) });
post("/", { data: z.tuple([Entity, ref<Owner>("Owner"), ref("Any")]) }, ({ data }) => {
  expectTypeOf(data).toEqualTypeOf<[{ id: number }, Owner, unknown]>();
});

export function generic<Model extends { id: number }>(save: (model: Model) => Model) {
  const T = typeVar<Model>("T", { bound: z.object({ id: z.number() }) });
  return post("/", { data: T, returns: T }, ({ data }) => save(data));
}

// @ts-expect-error: a page has a total
post("/", { returns: offsetPagination(Owner) }, () => ({ items: [], limit: 1, offset: 0 }));

// @ts-expect-error: not a strategy
dto(Owner, { renameStrategy: "shouting" });
