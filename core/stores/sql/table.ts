import { EventEmitter } from "node:events";
import type { SQL, Table } from "drizzle-orm";
import type { PgDatabase, PgQueryResultHKT } from "drizzle-orm/pg-core";
import { ConfigurationError } from "../../configuration-error.ts";
import { pgStoreColumns, sqliteStoreColumns } from "./columns.ts";
import { orm, pg, sqlite } from "./drizzle.ts";

const DEFAULT_NAME = "alidade_store";
const pgDefault = pg.pgTable(DEFAULT_NAME, pgStoreColumns());
const sqliteDefault = sqlite.sqliteTable(DEFAULT_NAME, sqliteStoreColumns());

// Both dialects build the store's queries with the same calls, so PostgreSQL's types stand for both.
export type Columns = typeof pgDefault;
type Database = PgDatabase<PgQueryResultHKT>;

/** A store's table in its database. The default table is created on first use; a user's own is not. */
export class StoreTable {
  readonly columns: Columns;
  readonly #db: Database;
  readonly #create: (() => Promise<unknown>) | undefined;
  #ready: Promise<void> | undefined;

  constructor(db: object, own: Table | undefined) {
    const { table, execute } = dialectOf(db);
    const missing = own && Object.keys(pgStoreColumns()).filter((name) => !(name in own));
    if (missing?.length) {
      throw new ConfigurationError(
        `SqlStore: the table lacks ${missing.join(", ")}. ` +
          "Spread pgStoreColumns() or sqliteStoreColumns() into its columns.",
      );
    }
    this.columns = (own ?? table) as Columns;
    this.#db = db as Database;
    this.#create = own ? undefined : async () => execute(createStatement(table));
    surviveLostConnections(db);
  }

  async query<T>(build: (db: Database) => PromiseLike<T>): Promise<T> {
    try {
      await (this.#ready ??= this.#prepare());
      return await build(this.#db);
    } catch (error) {
      // The database may come back empty.
      this.#ready = undefined;
      // Drizzle's wrapper quotes the query's values, which must not reach a log.
      throw error instanceof Error && "params" in error ? error.cause : error;
    }
  }

  async #prepare(): Promise<void> {
    if (!this.#create) return;
    // Creating fails without the privilege, or in a race with another process. Neither matters if
    // the table is there afterwards.
    await this.#create().catch(async (error: unknown) => {
      await this.#db
        .select()
        .from(this.columns)
        .limit(1)
        .catch(() => Promise.reject(error));
    });
  }
}

function dialectOf(db: object): { table: Table; execute: (statement: SQL) => unknown } {
  if (orm.is(db, pg.PgDatabase)) return { table: pgDefault, execute: (sql) => db.execute(sql) };
  if (orm.is(db, sqlite.BaseSQLiteDatabase)) {
    return { table: sqliteDefault, execute: (sql) => db.run(sql) };
  }
  throw new ConfigurationError("SqlStore needs a Drizzle database on PostgreSQL or SQLite");
}

function createStatement(table: Table): SQL {
  const columns = Object.values(orm.getTableColumns(table)).map((column) => {
    const constraints = `${column.primary ? " primary key" : ""}${column.notNull ? " not null" : ""}`;
    return `"${column.name}" ${column.getSQLType()}${constraints}`;
  });
  return orm.sql.raw(`create table if not exists ${DEFAULT_NAME} (${columns.join(", ")})`);
}

/** A `pg` pool emits `error` when an idle connection breaks, which ends the process if unheard. */
function surviveLostConnections(db: object): void {
  const client = "$client" in db ? db.$client : undefined;
  if (client instanceof EventEmitter && client.listenerCount("error") === 0) {
    client.on("error", () => {});
  }
}
