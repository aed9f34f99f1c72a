import { setTimeout as sleep } from "node:timers/promises";
import { inspect } from "node:util";
import { createClient } from "@libsql/client";
import { StoreUnavailableException } from "alidade";
import { MemcachedStore } from "alidade/stores/memcached";
import { RedisStore } from "alidade/stores/redis";
import { SqlStore, sqliteStoreColumns } from "alidade/stores/sql";
import { drizzle as onLibsql } from "drizzle-orm/libsql";
import { pgTable, text } from "drizzle-orm/pg-core";
import { sqliteTable } from "drizzle-orm/sqlite-core";
import { Redis } from "ioredis";
import { describe, expect, test } from "vitest";
import { requirePeer } from "../../../core/optional-peer.ts";
import { hasMemcached, startMemcached } from "../../services/memcached.ts";
import { hasRedis, startRedis } from "../../services/redis.ts";
import { findProgram, Service } from "../../services/service.ts";
import { folderWith } from "../files/folder.ts";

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

test.runIf(hasRedis)("Redis: closing waits for a call of several steps", async () => {
  await using server = await startRedis();
  const store = new RedisStore(server.url);
  await store.set("k", "v");
  await Promise.all([store.deleteAll(), store.close()]);
  const client = new Redis(server.url);
  await expect.poll(() => client.info("clients")).toContain("connected_clients:1\r");
  expect(await client.dbsize()).toBe(0);
  await client.quit();
});

test.runIf(hasRedis)("Redis: a replica is given up, and its refusal quotes no key", async () => {
  await using server = await startRedis();
  await using store = new RedisStore(server.url);
  const client = new Redis(server.url);
  await store.set("k", "v");
  await client.replicaof("127.0.0.1", server.port);
  const error = await store.set("hunter2", "v").catch((thrown: unknown) => thrown);
  expect(String(error)).toContain("READONLY");
  expect(inspect(error, { depth: 9 })).not.toContain("hunter2");
  await expect.poll(() => client.client("LIST")).not.toContain("cmd=set");
  await client.replicaof("NO", "ONE");
  expect(await store.increment("n")).toBe(1);
  await client.quit();
});

test("SQLite: a write waits for a file's lock, and what it reports is committed", async () => {
  const url = `file:${folderWith()}/store.db`;
  const [db, elsewhere] = [onLibsql(url), onLibsql(url)];
  const [store, other] = [new SqlStore(db, { timeoutMs: 20_000 }), new SqlStore(elsewhere)];
  await store.set("n", "1");
  for (const [lock, sum] of [
    ["immediate", 2],
    ["exclusive", 3],
  ]) {
    const holder = await elsewhere.$client.transaction("deferred");
    await holder.executeMultiple(`rollback; begin ${lock}`);
    const waiting = store.increment("n");
    await sleep(30);
    await holder.commit();
    expect([await waiting, Number(await other.get("n"))]).toEqual([sum, sum]);
    await other.set("k", `${sum}`);
  }
  await db.transaction((tx) => tx.run("create table mine (a)"));
  for (const { $client } of [db, elsewhere]) $client.close();
});

test("a write that the database always ignores is given up, and not tried for ever", async () => {
  const db = onLibsql(":memory:");
  const store = new SqlStore(db, { timeoutMs: 200 });
  await store.deleteAll();
  await db.run("create trigger no before insert on alidade_store begin select raise(ignore); end");
  await expect(store.set("k", "v")).rejects.toThrow(StoreUnavailableException);
});

test.runIf(hasMemcached)("memcached: a server that cannot compare and swap is named", async () => {
  await using server = await new Service({
    program: findProgram("memcached")!,
    args: (port) => ["-l", "127.0.0.1", "-p", `${port}`, "-u", "nobody", "-vv", "-C"],
    ready: /server listening/,
  }).start();
  await using store = new MemcachedStore(`127.0.0.1:${server.port}`);
  await store.set("k", "first");
  await expect(store.set("k", "second")).rejects.toThrow("runs with -C");
});

test.runIf(hasMemcached)("memcached: a value too large is the caller's error", async () => {
  await using server = await startMemcached();
  await using store = new MemcachedStore(server.url);
  await store.set("k", "kept");
  await expect(store.set("k", Buffer.alloc(1_000_000))).rejects.toThrow(RangeError);
  expect(String(await store.get("k"))).toBe("kept");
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
  expect(() => new RedisStore("redis://:a#b@127.0.0.1")).toThrow("percent-encoded");
  expect(() => new MemcachedStore("127.0.0.1:112111")).toThrow("host:11211");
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
