// What release 0.1 writes. Users' data is in these forms, so nothing here may be changed.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Store } from "alidade";
import { FileStore } from "alidade/stores/file";
import { MemcachedStore } from "alidade/stores/memcached";
import { RedisStore } from "alidade/stores/redis";
import { SqlStore } from "alidade/stores/sql";
import { drizzle } from "drizzle-orm/libsql";
import { Redis } from "ioredis";
import { createNode } from "memcache";
import { beforeEach, expect, onTestFinished, test, vi } from "vitest";
import { hasMemcached, startMemcached } from "../../services/memcached.ts";
import { hasRedis, startRedis } from "../../services/redis.ts";
import { folderWith } from "../files/folder.ts";

const [NAMESPACE, KEY, VALUE] = ["a b", "día 1%", Buffer.from([0, 10, 255])];
const NOW = 4_102_444_800_000;

beforeEach(() => {
  vi.useFakeTimers({ toFake: ["Date"], now: NOW });
  return () => void vi.useRealTimers();
});

/** Reads the entry, and then writes it anew. */
async function expectToOpen(store: Store) {
  expect(await store.get(KEY)).toEqual(VALUE);
  expect(await store.expiresIn(KEY)).toBeCloseTo(6000, -2);
  if (store.canListKeys) expect((await store.keys()).keys).toEqual([KEY]);
  await store.delete(KEY);
  await store.set(KEY, VALUE, { expiresIn: 6000 });
}

async function expectToRefuse(store: Store) {
  const calls = [
    () => store.get(KEY),
    () => store.exists(KEY),
    () => store.set(KEY, "v"),
    () => store.increment(KEY),
    () => store.delete(KEY),
    ...(store.canListKeys ? [() => store.keys()] : []),
  ];
  for (const call of calls) await expect(call()).rejects.toThrow(/has format 2.*reads format 1/);
  vi.setSystemTime(NOW * 2);
  await store.deleteExpired();
}

test("the file store", async () => {
  const name =
    "a_20b.719b5ec792eb69fe3dfe29c75ce06b0a/b5d5c0ecc9db5deb2efbaf930327c4f94507db93a3a6ff73c6a303fe91af0409.entry";
  const entry = (format: number) =>
    Buffer.concat([
      Buffer.from(`{"format":${format},"key":"día 1%","expiresAt":4102450800000,"size":3}\n`),
      VALUE,
    ]);
  const folder = folderWith({ [name]: entry(1) });
  const store = new FileStore(folder).withNamespace(NAMESPACE);
  await expectToOpen(store);
  expect(readFileSync(join(folder, name))).toEqual(entry(1));

  writeFileSync(join(folder, name), entry(2));
  await expectToRefuse(store);
  expect(readFileSync(join(folder, name))).toEqual(entry(2));
  await store.deleteAll();
  expect(await store.exists(KEY)).toBe(false);
});

test("the SQL store", async () => {
  const db = drizzle(":memory:");
  onTestFinished(() => db.$client.close());
  const schema = `CREATE TABLE alidade_store ("id" text primary key not null, "format" integer not null, "namespace" text not null, "key" text not null, "value" blob not null, "expires_at" integer)`;
  const row = (format: number) =>
    `'65c61ee2841faf496cb91f4208fcb486b2e987424fd907d3d25440ba44d4ddaa',${format},'/a%20b','día 1%25',X'000AFF',4102450800000`;
  const rows = async () =>
    (
      await db.all<object>(
        "select quote(id), format, quote(namespace), quote(key), quote(value), expires_at from alidade_store",
      )
    ).map((each) => Object.values(each).join());
  const store = new SqlStore(db).withNamespace(NAMESPACE);
  await store.deleteAll();
  expect(await db.all("select sql from sqlite_master where type = 'table'")).toEqual([
    { sql: schema },
  ]);
  await db.run(`insert into alidade_store values (${row(1)})`);
  await expectToOpen(store);
  expect(await rows()).toEqual([row(1)]);

  await db.run("update alidade_store set format = 2");
  await expectToRefuse(store);
  expect(await rows()).toEqual([row(2)]);
  await store.deleteAll();
  expect(await rows()).toEqual([]);
});

test.runIf(hasRedis)("the Redis store", async () => {
  await using server = await startRedis();
  await using root = new RedisStore(server.url);
  const redis = new Redis(server.url);
  const name = "alidade:1/a%20b:día 1%";
  await redis.set(name, VALUE, "EX", 6000);
  await expectToOpen(root.withNamespace(NAMESPACE));
  expect([await redis.keys("*"), await redis.getBuffer(name)]).toEqual([[name], VALUE]);

  await redis.set("alidade:format", 2);
  await root.close();
  await expectToRefuse(root.withNamespace(NAMESPACE));
  expect(await redis.getBuffer(name)).toEqual(VALUE);
  await redis.del("alidade:format");
  expect(await root.withNamespace(NAMESPACE).get(KEY)).toEqual(VALUE);
  await redis.quit();
});

test.runIf(hasMemcached)("the memcached store", async () => {
  await using server = await startMemcached();
  await using root = new MemcachedStore(server.url);
  const node = createNode("127.0.0.1", server.port);
  await node.connect();
  const put = (name: string, text: string) =>
    node.command(`set alidade:${name} 0 0 ${text.length}\r\n${text}`);
  const name = "b7ec3258c98e1b4ac1830225d61f6baf4b6a2f999f1640b012d7b03550ef23dc";
  const stored = () => node.command(`get alidade:${name}`, { isMultiline: true });
  await put("stamp:e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855", "root");
  await put("stamp:395e419826317464c806f251bf4b0662ad6b971646b5229834c46778dfecede9", "inner");
  await put(name, "1 4102450800000 AAr/");
  await expectToOpen(root.withNamespace(NAMESPACE));
  expect(await stored()).toEqual(["1 4102450800000 AAr/"]);

  await put(name, "2 whatever it is");
  await expectToRefuse(root.withNamespace(NAMESPACE));
  expect(await stored()).toEqual(["2 whatever it is"]);
  await node.disconnect();
});
