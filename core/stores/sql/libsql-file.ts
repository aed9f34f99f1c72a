import { performance } from "node:perf_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import pLimit from "p-limit";

/** What is used of `@libsql/client`. */
interface Client {
  protocol: string;
  execute(sql: string): Promise<{ rows: Record<string, unknown>[] }>;
  transaction(mode: "deferred"): Promise<{
    execute(statement: { sql: string; args: unknown[] }): Promise<{ rows: unknown[] }>;
    executeMultiple(sql: string): Promise<void>;
    close(): void;
  }>;
}

export type RunStatement = (statement: { sql: string; params: unknown[] }) => Promise<unknown[]>;

/**
 * A way to run statements on a libSQL file that others write to as well. `undefined` for any other
 * database.
 *
 * libSQL never resets a prepared statement that found the file locked, and its connection then
 * reports later writes as done without committing them. So the locks are taken and given up by
 * `executeMultiple`, which leaves no statement behind.
 */
export async function onLibsqlFile(
  given: unknown,
  timeoutMs: number,
): Promise<RunStatement | undefined> {
  const client = given as Client | undefined;
  if (client?.protocol !== "file") return undefined;
  const { rows } = await whenUnlocked(() => client.execute("pragma database_list"), timeoutMs);
  if (!rows[0]?.file) return undefined;

  const run: RunStatement = async ({ sql, params }) => {
    const transaction = await client.transaction("deferred");
    try {
      await transaction.executeMultiple(sql.startsWith("select") ? LOCK_TO_READ : LOCK_TO_WRITE);
      const result = await transaction.execute({ sql, args: params });
      await transaction.executeMultiple("commit");
      return result.rows;
    } finally {
      transaction.close();
    }
  };
  // The client has only so many connections, and refuses a transaction when all are taken.
  const inTurn = pLimit(1);
  return (statement) => whenUnlocked(() => inTurn(run, statement), timeoutMs);
}

const LOCK_TO_READ = "select count(*) from sqlite_master";
const LOCK_TO_WRITE = "rollback; begin immediate";

/** SQLite's own wait would block the thread, which the lock's holder may need. */
async function whenUnlocked<T>(action: () => Promise<T>, timeoutMs: number): Promise<T> {
  const end = performance.now() + timeoutMs;
  for (;;) {
    try {
      return await action();
    } catch (error) {
      if (!String(error).includes("SQLITE_BUSY") || performance.now() > end) throw error;
    }
    await sleep(Math.random() * 20);
  }
}
