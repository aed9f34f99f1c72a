import type { App } from "alidade";
import { DrizzlePlugin } from "alidade/plugins/drizzle";
import type { PgDatabase, PgQueryResultHKT } from "drizzle-orm/pg-core";
import { AUTHORS, BOOKS, PUBLISHERS } from "./opening-stock.ts";
import { authors, books, CREATE_TABLES, publishers } from "./tables.ts";

/** The database, or a transaction in it. */
export type Queries = PgDatabase<PgQueryResultHKT>;

type Database = Queries & { disconnect(): unknown };

async function onPostgres(url: string, { logger }: App): Promise<Database> {
  const { drizzle } = await import("drizzle-orm/node-postgres");
  const db = drizzle(url);
  // Without listeners, a broken connection ends the process. The pool's hears only idle ones.
  db.$client.on("connect", (client) =>
    client.on("error", (err) => logger.error({ err }, "A database connection broke")),
  );
  db.$client.on("error", () => {});
  for (const statement of CREATE_TABLES) await db.execute(statement);
  return Object.assign(db, { disconnect: () => db.$client.end() });
}

/**
 * SQLite, because it starts at once where an embedded PostgreSQL takes seconds. It is typed as
 * PostgreSQL: the shop keeps to SQL that both understand, and is tested on both.
 */
async function inMemory(): Promise<Database> {
  const { sqliteInMemory } = await import("./sqlite.ts");
  const db = sqliteInMemory();
  for (const statement of CREATE_TABLES) await db.run(statement);
  return db as unknown as Database;
}

async function stockIfNew(tx: Queries): Promise<void> {
  const added = await tx.insert(authors).values(AUTHORS).onConflictDoNothing().returning();
  if (added.length === 0) return;
  await tx.insert(publishers).values(PUBLISHERS);
  await tx.insert(books).values(BOOKS);
}

export const database = new DrizzlePlugin({
  async connect(app) {
    const url = process.env.DATABASE_URL;
    const db = await (url ? onPostgres(url, app) : inMemory());
    await db.transaction(stockIfNew);
    return db;
  },
  close: (db) => db.disconnect(),
});
