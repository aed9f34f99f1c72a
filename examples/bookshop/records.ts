import { NotFoundException } from "alidade";
import { eq, sql, type SQL } from "drizzle-orm";
import type { PgColumn, PgTable } from "drizzle-orm/pg-core";
import type { Queries } from "./database.ts";
import type { Page } from "./paging.ts";

type Keyed = PgTable & { id: PgColumn };
type Statement = { execute(values: Record<string, unknown>): Promise<unknown[]> };
type Query = { prepare(name: string): Statement };

/** The rows of one table, by id. A missing one is a 404. */
export class Records<Row extends { id: string }, New = Row> {
  readonly #db: Queries;
  readonly #kind: string;
  readonly #table: Keyed;
  readonly #order: PgColumn;
  readonly #hasId: SQL;
  readonly #statements = new Map<string, Statement>();

  constructor(
    db: Queries,
    kind: string,
    table: Keyed & { $inferSelect: Row; $inferInsert: New },
    order: PgColumn,
  ) {
    this.#db = db;
    this.#kind = kind;
    this.#table = table;
    this.#order = order;
    this.#hasId = eq(table.id, sql.placeholder("id"));
  }

  async all(): Promise<Row[]> {
    return (await this.#sorted()) as Row[];
  }

  async page({ limit, offset }: Page, where?: SQL): Promise<Row[]> {
    const build = () =>
      this.#sorted(where).limit(sql.placeholder("limit")).offset(sql.placeholder("offset"));
    const statement = where ? build().prepare("") : this.#prepared("page", build);
    return (await statement.execute({ limit, offset })) as Row[];
  }

  find(id: string): Promise<Row> {
    return this.#one("find", { id }, () => this.#db.select().from(this.#table).where(this.#hasId));
  }

  add(row: New & { id: string }): Promise<Row> {
    const insert = () => this.#db.insert(this.#table).values(placeholders(row)).returning();
    return this.#one("add", row, insert);
  }

  /** Writes only the given columns, so that it undoes no one else's change to the others. */
  change(id: string, values: Partial<Row>): Promise<Row> {
    if (columnsOf(values).length === 0) return this.find(id);
    return this.#one("change", { ...values, id }, () =>
      this.#db.update(this.#table).set(placeholders(values)).where(this.#hasId).returning(),
    );
  }

  async remove(id: string): Promise<void> {
    const remove = () => this.#db.delete(this.#table).where(this.#hasId).returning();
    await this.#one("remove", { id }, remove);
  }

  #sorted(where?: SQL) {
    return this.#db.select().from(this.#table).where(where).orderBy(this.#order, this.#table.id);
  }

  /** Runs a query for one row. Its SQL is built once for each action and set of columns. */
  async #one(action: string, values: { id: string }, build: () => Query): Promise<Row> {
    const statement = this.#prepared(`${action} ${columnsOf(values).join()}`, build);
    // PostgreSQL reads a UUID in either case, and SQLite compares it as text.
    const [row] = await statement.execute({ ...values, id: values.id.toLowerCase() });
    if (!row) throw new NotFoundException(`There is no ${this.#kind} ${values.id}`);
    return row as Row;
  }

  #prepared(key: string, build: () => Query): Statement {
    const statement = this.#statements.get(key) ?? build().prepare("");
    this.#statements.set(key, statement);
    return statement;
  }
}

function columnsOf(values: object): string[] {
  return Object.keys(values).filter((name) => Reflect.get(values, name) !== undefined);
}

function placeholders(values: object) {
  return Object.fromEntries(columnsOf(values).map((name) => [name, sql.placeholder(name)]));
}
