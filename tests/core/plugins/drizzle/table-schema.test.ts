import { App, dto, mark, post } from "alidade";
import { DrizzlePlugin, tableSchema } from "alidade/plugins/drizzle";
import { sql } from "drizzle-orm";
import { drizzle } from "drizzle-orm/node-postgres";
import * as pg from "drizzle-orm/pg-core";
import * as sqlite from "drizzle-orm/sqlite-core";
import { expect, test } from "vitest";
import { items } from "./tables.ts";

const plugins = [new DrizzlePlugin({ db: drizzle.mock() })];

test("the document tells a table's request from its reply", () => {
  const add = post("/", { data: items, returns: items }, ({ data }) => data);
  const { StockItems, StockItemsInput } = new App({ routes: [add], plugins }).openapi.components
    .schemas;
  expect(StockItems.required).toEqual(Object.keys(tableSchema(items).shape));
  expect(StockItems.properties.id.readOnly).toBe(true);
  expect(StockItemsInput.required).toEqual(["name"]);
  expect(StockItemsInput.properties).toMatchObject({
    name: { maxLength: 20 },
    quantity: { default: 1 },
  });
  expect(Object.keys(StockItemsInput.properties)).not.toContain("id");
});

test.each([
  pg.pgTable("a", { made: pg.serial(), own: pg.text() }),
  pg.pgTable("b", { made: pg.uuid().primaryKey().defaultRandom(), own: pg.uuid().defaultRandom() }),
  pg.pgTable("c", {
    made: pg.integer().generatedByDefaultAsIdentity(),
    own: pg.text().primaryKey(),
  }),
  pg.pgTable("d", { made: pg.timestamp().$onUpdate(() => new Date()), own: pg.jsonb() }),
  sqlite.sqliteTable("e", {
    made: sqlite.integer().primaryKey(),
    own: sqlite.blob({ mode: "buffer" }),
  }),
  sqlite.sqliteTable("f", { made: sqlite.text().generatedAlwaysAs(sql`own`), own: sqlite.text() }),
])("a generated column is read-only, and no other: %#", (table) => {
  const fields = (direction) =>
    Object.keys(dto(tableSchema(table)).jsonSchema(direction).properties);
  expect([fields("input"), fields("output")]).toEqual([["own"], ["made", "own"]]);
});

test("refinements narrow and mark columns, which keep their nulls and defaults", () => {
  const Item = dto(
    tableSchema(items, {
      name: (name) => name.min(2),
      quantity: (quantity) => quantity.min(0),
      price: (price) => mark(price, "write-only"),
    }),
  );
  expect(() => Item.decode({ name: "x" })).toThrow("Validation failed");
  expect(Item.decode({ name: "xy", price: null })).toMatchObject({ quantity: 1, price: null });
  expect(Item.encode({ name: "xy", price: "1.00" })).not.toHaveProperty("price");
});

test("mistakes are named", () => {
  expect(() => tableSchema(items, { nmae: (name) => name })).toThrow('Did you mean "name"');
  expect(() => tableSchema({})).toThrow("takes a Drizzle table");
  expect(() => new App({ routes: [post("/", { data: items }, () => {})] })).toThrow(
    "add its plugin",
  );
  expect(() => new DrizzlePlugin({})).toThrow("either { db }");
  expect(() => new DrizzlePlugin({ db: "postgres://" })).toThrow("what drizzle(...) returns");
});
