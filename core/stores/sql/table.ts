import { EventEmitter } from "node:events";
import type { Table } from "drizzle-orm";
import type { PgDatabase, PgQueryResultHKT } from "drizzle-orm/pg-core";
import { ConfigurationError } from "../../configuration-error.ts";
import { pgStoreColumns, sqliteStoreColumns } from "./columns.ts";
import { orm, pg, sqlite } from "./drizzle.ts";
import { onLibsqlFile, type RunStatement } from "./libsql-file.ts";

const DEFAULT_NAME = "alidade_store";
const pgDefault = pg.pgTable(DEFAULT_NAME, pgStoreColumns());
const sqliteDefault = sqlite.sqliteTable(DEFAULT_NAME, sqliteStoreColumns());

// Both dialects build the store's queries with the same calls, so PostgreSQL's types stand for both.
export type Columns = typeof pgDefault;
type Database = PgDatabase<PgQueryResultHKT>;

type Query<T> = PromiseLike<T> & { toSQL(): { sql: string; params: unknown[] } };

/** A store's table in its database. The default table is created on first use; a user's own is not. */
export class StoreTable {
  readonly columns: Columns;
  readonly #db: Database;
  readonly #isOwn: boolean;
  readonly #timeoutMs: number;
  #ready: Promise<void> | undefined;
  #client: unknown;
  #onFile: RunStatement | undefined;

  constructor(db: object, own: Table | undefined, timeoutMs: number) {
    const standard = defaultTableFor(db);
    const missing = own && Object.keys(pgStoreColumns()).filter((name) => !(name in own));
    if (missing?.length) {
      throw new ConfigurationError(
        `SqlStore: the table lacks ${missing.join(", ")}. ` +
          "Spread pgStoreColumns() or sqliteStoreColumns() into its columns.",
      );
    }
    this.columns = (own ?? standard) as Columns;
    this.#db = db as Database;
    this.#isOwn = own !== undefined;
    this.#timeoutMs = timeoutMs;
    surviveLostConnections(db);
  }

  /** Select each column under its name in SQL: the rows may come straight from the driver. */
  async query<T>(build: (db: Database) => Query<T>): Promise<T> {
    // DrizzlePlugin's database changes its client when the app restarts, and in a sandbox.
    const client: unknown = Reflect.get(this.#db, "$client");
    if (client !== this.#client) [this.#client, this.#ready] = [client, undefined];
    try {
      await (this.#ready ??= this.#prepare());
      return await this.#run(build(this.#db));
    } catch (error) {
      // The database may come back empty.
      this.#ready = undefined;
      // Drizzle's wrapper quotes the query's values, which must not reach a log.
      throw error instanceof Error && "params" in error ? error.cause : error;
    }
  }

  async #run<T>(query: Query<T>): Promise<T> {
    return this.#onFile ? (this.#onFile(query.toSQL()) as Promise<T>) : query;
  }

  async #prepare(): Promise<void> {
    this.#onFile = await onLibsqlFile(this.#client, this.#timeoutMs);
    if (this.#isOwn) return;
    // Creating fails without the privilege, or in a race with another process. Neither matters if
    // the table is there afterwards.
    await this.#create().catch(async (error: unknown) => {
      const look = this.#db.select().from(this.columns).limit(1);
      await this.#run(look).catch(() => Promise.reject(error));
    });
  }

  async #create(): Promise<unknown> {
    const db: object = this.#db;
    const sql = createStatement(this.columns);
    if (this.#onFile) return this.#onFile({ sql, params: [] });
    return orm.is(db, sqlite.BaseSQLiteDatabase) ? db.run(sql) : this.#db.execute(sql);
  }
}

function defaultTableFor(db: object): Table {
  if (orm.is(db, pg.PgDatabase)) return pgDefault;
  if (orm.is(db, sqlite.BaseSQLiteDatabase)) return sqliteDefault;
  throw new ConfigurationError("SqlStore needs a Drizzle database on PostgreSQL or SQLite");
}

function createStatement(table: Table): string {
  const columns = Object.values(orm.getTableColumns(table)).map((column) => {
    const constraints = `${column.primary ? " primary key" : ""}${column.notNull ? " not null" : ""}`;
    return `"${column.name}" ${column.getSQLType()}${constraints}`;
  });
  return `create table if not exists ${DEFAULT_NAME} (${columns.join(", ")})`;
}

/** A `pg` pool emits `error` when an idle connection breaks, which ends the process if unheard. */
function surviveLostConnections(db: object): void {
  const client = "$client" in db ? db.$client : undefined;
  if (client instanceof EventEmitter && client.listenerCount("error") === 0) {
    client.on("error", () => {});
  }
}
