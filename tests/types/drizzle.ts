import { dtoData, get, mark, patch, post } from "alidade";
import { DrizzlePlugin, tableSchema } from "alidade/plugins/drizzle";
import { drizzle as onSqlite } from "drizzle-orm/libsql";
import { drizzle } from "drizzle-orm/node-postgres";
import { expectTypeOf } from "vitest";
import { z } from "zod";
import { items } from "../core/plugins/drizzle/tables.ts";

const database = new DrizzlePlugin({
  connect: () => drizzle("postgres://"),
  close: (db) => db.$client.end(),
  transaction: { isolationLevel: "serializable" },
});
const inject = { tx: database.tx };

post("/", { data: items, returns: items, inject }, async ({ data, tx }) => {
  expectTypeOf(data.name).toEqualTypeOf<string>();
  expectTypeOf(data.price).toEqualTypeOf<string | null>();
  expectTypeOf(data.id).toEqualTypeOf<number | undefined>();
  expectTypeOf(data.addedAt).toEqualTypeOf<Date | undefined>();
  const [item] = await tx.insert(items).values(data).returning();
  return item!;
});

patch("/", { data: dtoData(items), inject }, ({ data, tx }) => tx.update(items).set(data.values));

// @ts-expect-error: not a row
get("/", { returns: items }, () => ({ name: 5 }));

// @ts-expect-error: not a schema or a table
get("/", { returns: { name: "items" } }, () => "");

const Item = tableSchema(items, {
  name: (name) => name.min(1),
  weight: (weight) => mark(weight.positive(), "write-only"),
  labels: () => z.array(z.enum(["new", "old"])),
});
expectTypeOf<z.infer<typeof Item>["labels"]>().toEqualTypeOf<("new" | "old")[] | null>();
get("/", { returns: z.array(tableSchema(items)), inject }, ({ tx }) => tx.select().from(items));

// @ts-expect-error: no such column
tableSchema(items, { colour: (colour: z.ZodString) => colour });

// @ts-expect-error: no such level
new DrizzlePlugin({ db: drizzle("postgres://"), transaction: { isolationLevel: "strict" } });

const embedded = new DrizzlePlugin({ db: onSqlite(":memory:") });
get("/", { inject: { db: embedded.db, tx: embedded.tx } }, ({ db, tx }) => [
  db.run(""),
  tx.run(""),
]);
