import { drizzle, type RemoteCallback } from "drizzle-orm/sqlite-proxy";
import Sqlite from "libsql";
import pLimit from "p-limit";

/** Drizzle's own libSQL driver compiles a statement each time it runs, which costs more than running it. */
function preparingOnce(connection: Sqlite.Database): RemoteCallback {
  const statements = new Map<string, Sqlite.Statement>();
  return async (sql, values, method) => {
    let statement = statements.get(sql);
    if (!statement) {
      statements.set(sql, (statement = connection.prepare(sql)));
      if (statement.reader) statement.raw();
    }
    if (method === "get") return { rows: statement.get(values) as unknown[] };
    if (method !== "run") return { rows: statement.all(values) };
    statement.run(values);
    return { rows: [] };
  };
}

/** An empty database. It has one connection, so a lone query waits for any open transaction to end. */
export function sqliteInMemory() {
  const connection = new Sqlite(":memory:");
  const run = preparingOnce(connection);
  const inTurn = pLimit(1);
  const direct = drizzle(run);
  const db = drizzle((...query) =>
    inTurn.activeCount > 0 ? inTurn(run, ...query) : run(...query),
  );
  db.transaction = (...args) => inTurn(() => direct.transaction(...args));
  return Object.assign(db, { disconnect: () => connection.close() });
}
