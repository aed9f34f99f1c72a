import { sql } from "drizzle-orm";
import * as pg from "drizzle-orm/pg-core";

export const items = pg.pgTable("stock_items", {
  id: pg.integer().primaryKey().generatedAlwaysAsIdentity(),
  name: pg.varchar({ length: 20 }).notNull(),
  shout: pg.text().generatedAlwaysAs(sql`upper(name)`),
  quantity: pg.smallint().notNull().default(1),
  price: pg.numeric({ precision: 5, scale: 2 }),
  weight: pg.doublePrecision(),
  bestBefore: pg.date("best_before"),
  ratio: pg.real(),
  rate: pg.numeric({ precision: 4, scale: 2, mode: "number" }),
  serial: pg.numeric({ precision: 4, mode: "bigint" }),
  batch: pg.uuid(),
  notes: pg.jsonb(),
  labels: pg.text().array(),
  addedAt: pg.timestamp("added_at", { withTimezone: true }).notNull().defaultNow(),
});

export const CREATE_ITEMS = `create table stock_items (
  id integer primary key generated always as identity,
  name varchar(20) not null,
  shout text generated always as (upper(name)) stored,
  quantity smallint not null default 1,
  price numeric(5, 2),
  weight double precision,
  best_before date,
  ratio real,
  rate numeric(4, 2),
  serial numeric(4),
  batch uuid,
  notes jsonb,
  labels text[],
  added_at timestamptz not null default now()
)`;
