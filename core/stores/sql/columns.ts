import { pg, sqlite } from "./drizzle.ts";

/** The columns that `SqlStore` needs, to spread into a `pgTable` of your own. */
export function pgStoreColumns() {
  const bytea = pg.customType<{ data: Uint8Array }>({ dataType: () => "bytea" });
  return {
    id: pg.text("id").primaryKey(),
    format: pg.integer("format").notNull(),
    namespace: pg.text("namespace").notNull(),
    key: pg.text("key").notNull(),
    value: bytea("value").notNull(),
    expiresAt: pg.bigint("expires_at", { mode: "number" }),
  };
}

/** The columns that `SqlStore` needs, to spread into a `sqliteTable` of your own. */
export function sqliteStoreColumns() {
  return {
    id: sqlite.text("id").primaryKey(),
    format: sqlite.integer("format").notNull(),
    namespace: sqlite.text("namespace").notNull(),
    key: sqlite.text("key").notNull(),
    value: sqlite.blob("value", { mode: "buffer" }).notNull(),
    expiresAt: sqlite.integer("expires_at"),
  };
}
