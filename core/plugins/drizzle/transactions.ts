import pLimit from "p-limit";
import { ConfigurationError } from "../../index.ts";

/** What the plugin needs of a Drizzle database, or of a transaction in one. */
export interface Database {
  transaction(work: never, config?: never): unknown;
}

/** The same, as it is called here, whatever the driver. */
interface Transactor {
  transaction(work: (tx: Transactor) => Promise<void>, config?: unknown): Promise<void>;
  execute(statement: string): Promise<unknown>;
}

// By their members, since loading each dialect's classes to compare would slow start-up.
const isPostgres = (db: Database) => "refreshMaterializedView" in db;
const isSavepoint = (parent: Database) => "rollback" in parent;

/** SQLite has one writer. And a lone connection, unlike a pool, would mix two transactions up. */
export function needsTurns(db: Database): boolean {
  const client: unknown = Reflect.get(db, "$client");
  const isLoneClient = isPostgres(db) && "connectionParameters" in Object(client);
  return Reflect.get(db, "resultKind") === "async" || isLoneClient;
}

export interface OpenTransaction {
  readonly tx: Database;
  /** Rejects unless the changes were kept. */
  commit(): Promise<void>;
  rollBack(): Promise<void>;
}

const UNWANTED = new Error("Rolled back");

/** Drizzle has transactions only as callbacks. This holds one open until it is told to end. */
export function begin(db: Database, config?: unknown): Promise<OpenTransaction> {
  if (Reflect.get(db, "resultKind") === "sync") {
    throw new ConfigurationError(
      "A synchronous driver cannot hold a transaction open across an await. Use drizzle-orm/libsql.",
    );
  }
  return new Promise((opened, failedToOpen) => {
    const ended: Promise<void> = (db as unknown as Transactor).transaction(
      (tx) =>
        new Promise((keep, undo) => {
          const commit = () => {
            keep(refuseIfDoomed(tx, isSavepoint(db)));
            return ended;
          };
          const rollBack = () => {
            undo(UNWANTED);
            return ended.catch((error: unknown) => {
              if (error !== UNWANTED) throw error;
            });
          };
          opened({ tx, commit, rollBack });
        }),
      config,
    );
    ended.catch(failedToOpen);
  });
}

/**
 * Once a statement has failed, PostgreSQL answers COMMIT by rolling back, with no error; but it
 * refuses any other statement. And releasing a savepoint checks no deferred constraint.
 */
async function refuseIfDoomed(tx: Transactor, inSavepoint: boolean): Promise<void> {
  if (!isPostgres(tx)) return;
  const statements = inSavepoint
    ? ["savepoint checked", "set constraints all immediate", "rollback to savepoint checked"]
    : ["select 1 /* did every statement before the commit succeed? */"];
  for (const statement of statements) await tx.execute(statement);
}

/** A view of `db` whose transactions wait for each other, where two at once would fail or mix. */
export function takingTurns<Db extends Database>(db: Db): Db {
  const inTurn = pLimit(1);
  const transaction: Database["transaction"] = (...args) => inTurn(() => db.transaction(...args));
  return Object.assign(Object.create(db), { transaction });
}
