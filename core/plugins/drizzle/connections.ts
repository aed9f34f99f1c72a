import { EventEmitter } from "node:events";
import type { Database } from "./transactions.ts";

interface PooledClient extends EventEmitter {
  release(error?: unknown): void;
}

const watched = new WeakSet<EventEmitter>();

/**
 * node-postgres emits `error` when a connection breaks, which ends the process if nobody listens.
 * Nothing goes unreported: the queries that needed the connection fail too.
 */
export function surviveLostConnections(db: Database): void {
  const source: unknown = Reflect.get(db, "$client");
  if (!(source instanceof EventEmitter) || watched.has(source)) return;
  watched.add(source);
  source.on("error", () => {});
  if (!("idleCount" in source)) return;
  // A pool listens only to its idle clients.
  source.on("acquire", (client: PooledClient) => client.on("error", giveBack));
  source.on("release", (_: unknown, client: PooledClient) => client.off("error", giveBack));
}

/** Drizzle never releases a client whose BEGIN failed, so each would cost the pool a place for good. */
function giveBack(this: PooledClient, error: unknown): void {
  this.release(error);
  // Its borrower may yet release it too, and a second time throws.
  this.release = () => {};
}
