import { inspect } from "node:util";
import { createClient } from "@libsql/client";
import { StoreUnavailableException } from "alidade";
import { MemcachedStore } from "alidade/stores/memcached";
import { RedisStore } from "alidade/stores/redis";
import { pgStoreColumns, SqlStore, sqliteStoreColumns } from "alidade/stores/sql";
import { drizzle as onLibsql } from "drizzle-orm/libsql";
import { drizzle as onPostgres } from "drizzle-orm/node-postgres";
import { pgTable, text } from "drizzle-orm/pg-core";
import { sqliteTable } from "drizzle-orm/sqlite-core";
import { Redis } from "ioredis";
import { describe, expect, test } from "vitest";
import { requirePeer } from "../../../core/optional-peer.ts";
import { hasMemcached, startMemcached } from "../../services/memcached.ts";
import { hasPostgres, startPostgres } from "../../services/postgres.ts";
import { hasRedis, startRedis } from "../../services/redis.ts";

for (const { name, present, start, Store } of [
  { name: "Redis", present: hasRedis, start: startRedis, Store: RedisStore },
  { name: "memcached", present: hasMemcached, start: startMemcached, Store: MemcachedStore },
]) {
  describe.runIf(present)(`when ${name} fails`, () => {
    test("calls fail without waiting for the deadline, and the first one afterwards works", async () => {
      await using server = await start();
      await using store = new Store(server.url, { timeoutMs: 600_000 });
      await store.set("k", "v");
      await server.stop();
      await expect(store.get("k")).rejects.toThrow(StoreUnavailableException);
      await expect(store.increment("n")).rejects.toThrow(/unavailable: .*ECONNREFUSED/);
      await server.start();
      expect(await store.increment("n")).toBe(1);
    });

    test("silence ends at the deadline, and answers are not mixed up afterwards", async () => {
      await using server = await start();
      await using store = new Store(server.url, { timeoutMs: 500 });
      await store.set("a", "A");
      await store.set("b", "B");
      server.freeze();
      await expect(store.get("a")).rejects.toThrow("no answer in 500 ms");
      server.thaw();
      expect(String(await store.get("b"))).toBe("B");
    });
  });
}

test.runIf(hasRedis)("Redis: closing ends the store's own connection, never a user's", async () => {
  await using server = await startRedis();
  const client = new Redis(server.url);
  const [own, lent] = [new RedisStore(server.url), new RedisStore(client)];
  const underWay = own.withNamespace("carts").set("k", "v");
  await Promise.all([own.close(), lent.close(), underWay]);
  expect(await client.get("alidade:1/carts:k")).toBe("v");
  await expect.poll(() => client.info("clients")).toContain("connected_clients:1\r");
  await client.set("foreign", "kept");
  await lent.deleteAll();
  expect(await client.keys("*")).toEqual(["foreign"]);
  await client.quit();
});

test.runIf(hasMemcached)("memcached: a value too large is the caller's error", async () => {
  await using server = await startMemcached();
  await using store = new MemcachedStore(server.url);
  await store.set("k", "kept");
  await expect(store.set("k", Buffer.alloc(1_000_000))).rejects.toThrow(RangeError);
  expect(String(await store.get("k"))).toBe("kept");
});

test.runIf(hasPostgres)("PostgreSQL: a user's table, through a restart of the server", async () => {
  await using server = await startPostgres();
  const db = onPostgres(server.url);
  const table = pgTable("carts", { ...pgStoreColumns(), note: text() });
  await db.execute(`create table carts (id text primary key, format integer, namespace text,
    key text, value bytea, expires_at bigint, note text)`);
  const store = new SqlStore(db, { table });
  await store.set("k", "first");
  await db.update(table).set({ note: "mine" });
  await server.stop();
  await expect(store.get("k")).rejects.toThrow(StoreUnavailableException);
  await server.start();
  await store.set("k", "second");
  expect(await db.select().from(table)).toMatchObject([
    { format: 1, key: "k", value: Buffer.from("second"), note: "mine" },
  ]);
  await db.$client.end();
});

test("a failed query's error does not quote the value", async () => {
  const db = onLibsql(createClient({ url: ":memory:" }));
  await db.run("create table narrow (id, format, value, expires_at)");
  const store = new SqlStore(db, { table: sqliteTable("narrow", sqliteStoreColumns()) });
  const error = await store.set("hunter2", "hunter2").catch((thrown: unknown) => thrown);
  expect(error).toBeInstanceOf(StoreUnavailableException);
  expect(inspect(error, { depth: 9 })).not.toContain("hunter2");
});

test("mistakes in setting up are named", () => {
  const db = onLibsql(createClient({ url: ":memory:" }));
  expect(() => new RedisStore("localhost")).toThrow("redis://");
  expect(() => new RedisStore(undefined as never)).toThrow("a URL or an ioredis client");
  expect(() => new MemcachedStore("a b")).toThrow("host:11211");
  expect(() => new SqlStore({})).toThrow("PostgreSQL or SQLite");
  expect(() => new SqlStore(db, { table: pgTable("t", { id: text() }) })).toThrow("lacks format");
  expect(() => new SqlStore(db, { timeoutMs: 0 })).toThrow("timeoutMs");
  const mistyped = { timeout: 5 } as never;
  expect(() => new SqlStore(db, mistyped)).toThrow('SqlStore has no option "timeout"');
  expect(() => new RedisStore("redis://127.0.0.1", mistyped)).toThrow('no option "timeout"');
  expect(() => new MemcachedStore("127.0.0.1", mistyped)).toThrow('no option "timeout"');
  expect(() => requirePeer("@absent/peer/inner", "A store")).toThrow(/npm install @absent\/peer$/);
});
