import type { Column, SQL, Table } from "drizzle-orm";
import { refuseUnknownOptions } from "../../options.ts";
import { refuseCursor } from "../arguments.ts";
import { timeoutOf, withDeadline, type RemoteStoreOptions } from "../deadline.ts";
import { digest } from "../digest.ts";
import { DrivenStore } from "../driven-store.ts";
import { idOf, type Address, type Entry, type PageRequest } from "../driver.ts";
import { EntryDriver, type Change } from "../entry-driver.ts";
import { checkFormat } from "../format.ts";
import type { StoreKeysPage } from "../store.ts";
import { orm } from "./drizzle.ts";
import { StoreTable, type Columns } from "./table.ts";

const { and, or, eq, gt, lte, isNull, sql } = orm;

export interface SqlStoreOptions extends RemoteStoreOptions {
  /** A table with the store's columns, which you migrate. Default: `alidade_store`, made on first use. */
  table?: Table;
}

/** A store in a PostgreSQL or SQLite table, given a Drizzle database, which stays yours to close. */
export class SqlStore extends DrivenStore {
  constructor(db: object, options: SqlStoreOptions = {}) {
    refuseUnknownOptions("SqlStore", options, ["table", "timeoutMs"]);
    const timeoutMs = timeoutOf(options);
    super(new SqlDriver(new StoreTable(db, options.table, timeoutMs), timeoutMs));
  }
}

const FORMAT = 1;

class SqlDriver extends EntryDriver {
  readonly kind = "sql";
  override readonly timeoutMs: number;
  readonly #table: StoreTable;
  readonly #rows: Columns;

  constructor(table: StoreTable, timeoutMs: number) {
    super();
    this.timeoutMs = timeoutMs;
    this.#table = table;
    this.#rows = table.columns;
  }

  async deleteAll(space: string): Promise<void> {
    await this.#table.query((db) => db.delete(this.#rows).where(this.#within(space)));
  }

  async deleteExpired(space: string): Promise<void> {
    const { format, expiresAt } = this.#rows;
    const expired = and(this.#within(space), eq(format, FORMAT), lte(expiresAt, Date.now()));
    await this.#table.query((db) => db.delete(this.#rows).where(expired));
  }

  async keys(space: string, { prefix, limit, cursor = "" }: PageRequest): Promise<StoreKeysPage> {
    if (!/^([\da-f]{64})?$/.test(cursor)) refuseCursor();
    const { id, format, key, namespace, expiresAt } = this.#rows;
    const wanted = and(
      eq(namespace, space),
      startsWith(key, escapeKey(prefix)),
      or(isNull(expiresAt), gt(expiresAt, Date.now())),
      gt(id, cursor),
    );
    const rows = await this.#table.query((db) =>
      db.select({ id, format, key }).from(this.#rows).where(wanted).orderBy(id).limit(limit),
    );
    for (const row of rows) checkFormat(row.format, FORMAT);
    const keys = rows.map((row) => decodeURIComponent(row.key));
    return rows.length < limit ? { keys } : { keys, cursor: rows.at(-1)?.id };
  }

  protected async read(at: Address): Promise<Entry | undefined> {
    const { id, format, value, expiresAt } = this.#rows;
    const [row] = await this.#table.query((db) =>
      db
        .select({ format, value, expires_at: expiresAt })
        .from(this.#rows)
        .where(eq(id, rowId(at))),
    );
    if (!row) return undefined;
    checkFormat(row.format, FORMAT);
    return { value: Buffer.from(row.value), expiresAt: Number(row.expires_at ?? Infinity) };
  }

  /** Each step has a deadline, or a query that hangs would hold up the key's later writes for good. */
  protected async tryChange(at: Address, change: Change): Promise<boolean> {
    const stored = await withDeadline(this.read(at), this.timeoutMs);
    const next = change(stored);
    if (next === stored) return true;
    const write = stored ? this.#replace(at, stored, next) : this.#insert(at, next as Entry);
    return (await withDeadline(write, this.timeoutMs)).length > 0;
  }

  #insert(at: Address, entry: Entry): Promise<unknown[]> {
    const rows = this.#rows;
    const names = { id: rowId(at), namespace: at.space, key: escapeKey(at.key) };
    return this.#table.query((db) =>
      db
        .insert(rows)
        .values({ ...names, ...contentOf(entry) })
        .onConflictDoNothing({ target: rows.id })
        .returning({ id: rows.id }),
    );
  }

  /** Needs no transaction: the row is touched only if it still holds what was read. */
  #replace(at: Address, stored: Entry, next: Entry | undefined): Promise<unknown[]> {
    const rows = this.#rows;
    const unchanged = and(
      eq(rows.id, rowId(at)),
      eq(rows.format, FORMAT),
      eq(rows.value, stored.value),
      stored.expiresAt === Infinity ? isNull(rows.expiresAt) : eq(rows.expiresAt, stored.expiresAt),
    );
    return this.#table.query((db) =>
      next
        ? db.update(rows).set(contentOf(next)).where(unchanged).returning({ id: rows.id })
        : db.delete(rows).where(unchanged).returning({ id: rows.id }),
    );
  }

  #within(space: string): SQL | undefined {
    return or(eq(this.#rows.namespace, space), startsWith(this.#rows.namespace, `${space}/`));
  }
}

/** A key may be longer than an index allows. */
function rowId(at: Address): string {
  return digest(idOf(at));
}

function contentOf({ value, expiresAt }: Entry) {
  return { format: FORMAT, value, expiresAt: expiresAt === Infinity ? null : expiresAt };
}

/** SQL text cannot hold NUL. */
function escapeKey(key: string): string {
  return key.replaceAll("%", "%25").replaceAll("\0", "%00");
}

/** `like` would need escapes, and ignores case in SQLite. */
function startsWith(column: Column, start: string): SQL {
  return sql`substr(${column}, 1, length(${start})) = ${start}`;
}
