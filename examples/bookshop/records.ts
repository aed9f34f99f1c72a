import { NotFoundException } from "alidade";
import { eq, type SQL } from "drizzle-orm";
import type { PgColumn, PgTable } from "drizzle-orm/pg-core";
import type { Queries } from "./database.ts";

type Keyed = PgTable & { id: PgColumn };

/** The rows of one table, by id. A missing one is a 404. */
export class Records<Row extends { id: string }, New = Row> {
  readonly #tx: Queries;
  readonly #kind: string;
  readonly #table: Keyed;
  readonly #order: PgColumn;

  constructor(
    tx: Queries,
    kind: string,
    table: Keyed & { $inferSelect: Row; $inferInsert: New },
    order: PgColumn,
  ) {
    this.#tx = tx;
    this.#kind = kind;
    this.#table = table;
    this.#order = order;
  }

  async all({ where, limit }: { where?: SQL; limit?: number } = {}): Promise<Row[]> {
    const query = this.#tx.select().from(this.#table).where(where).orderBy(this.#order);
    return (await (limit === undefined ? query : query.limit(limit))) as Row[];
  }

  async find(id: string): Promise<Row> {
    return this.#one(id, await this.#tx.select().from(this.#table).where(this.#hasId(id)));
  }

  async add(row: New & { id: string }): Promise<Row> {
    return this.#one(row.id, await this.#tx.insert(this.#table).values(row).returning());
  }

  /** Writes only the given columns, so that it undoes no one else's change to the others. */
  async change(id: string, values: Partial<Row>): Promise<Row> {
    if (Object.keys(values).length === 0) return this.find(id);
    const update = this.#tx.update(this.#table).set(values).where(this.#hasId(id));
    return this.#one(id, await update.returning());
  }

  async remove(id: string): Promise<void> {
    this.#one(id, await this.#tx.delete(this.#table).where(this.#hasId(id)).returning());
  }

  /** PostgreSQL reads a UUID in either case, and SQLite compares it as text. */
  #hasId(id: string): SQL {
    return eq(this.#table.id, id.toLowerCase());
  }

  #one(id: string, [row]: unknown[]): Row {
    if (!row) throw new NotFoundException(`There is no ${this.#kind} ${id}`);
    return row as Row;
  }
}
