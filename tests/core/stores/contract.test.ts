import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createClient } from "@libsql/client";
import { MemoryStore, type Store } from "alidade";
import { FileStore } from "alidade/stores/file";
import { MemcachedStore } from "alidade/stores/memcached";
import { RedisStore } from "alidade/stores/redis";
import { SqlStore } from "alidade/stores/sql";
import { storeContract } from "alidade/testing";
import { drizzle as onLibsql } from "drizzle-orm/libsql";
import { Redis } from "ioredis";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { hasMemcached, startMemcached } from "../../services/memcached.ts";
import { hasRedis, startRedis } from "../../services/redis.ts";
import { testStores } from "./contract.ts";

type Defer = (cleanUp: () => unknown) => void;

/** PostgreSQL and PGlite are slow to start, so they get these tests in plugins/drizzle. */
const backends: { name: string; missing?: boolean; open(defer: Defer): Promise<() => Store> }[] = [
  {
    name: "memory",
    async open() {
      const store = new MemoryStore();
      return () => store;
    },
  },
  {
    name: "file",
    async open(defer) {
      const folder = mkdtempSync(join(tmpdir(), "alidade-"));
      defer(() => rmSync(folder, { recursive: true }));
      return () => new FileStore(folder);
    },
  },
  {
    name: "Redis by URL",
    missing: !hasRedis,
    async open(defer) {
      const redis = await startRedis();
      defer(() => redis.stop());
      return () => new RedisStore(redis.url);
    },
  },
  {
    name: "Redis through a client with a key prefix",
    missing: !hasRedis,
    async open(defer) {
      const redis = await startRedis();
      const client = new Redis(redis.url, { keyPrefix: "shop[1]:" });
      defer(() => redis.stop());
      defer(() => client.quit());
      return () => new RedisStore(client);
    },
  },
  {
    name: "two memcached servers",
    missing: !hasMemcached,
    async open(defer) {
      const servers = [await startMemcached(), await startMemcached()];
      for (const server of servers) defer(() => server.stop());
      return () => new MemcachedStore(servers.reverse().map((server) => server.url));
    },
  },
  {
    name: "a SQLite file",
    async open(defer) {
      const folder = mkdtempSync(join(tmpdir(), "alidade-"));
      defer(() => rmSync(folder, { recursive: true }));
      return () => {
        const db = onLibsql(`file:${join(folder, "store.db")}`);
        defer(() => db.$client.close());
        void db.$client.execute("pragma synchronous = off");
        return new SqlStore(db);
      };
    },
  },
  {
    name: "SQLite in memory",
    async open(defer) {
      const client = createClient({ url: ":memory:" });
      defer(() => client.close());
      return () => new SqlStore(onLibsql(client));
    },
  },
];

for (const backend of backends) {
  describe.skipIf(backend.missing)(`a store on ${backend.name}`, () => {
    const cleanUps: (() => unknown)[] = [];
    let create: () => Store;
    beforeAll(async () => {
      create = await backend.open((cleanUp) => cleanUps.unshift(cleanUp));
    });
    afterAll(async () => {
      for (const cleanUp of cleanUps) await cleanUp();
    });

    testStores(() => create());
  });
}

test("the contract catches a store whose increment is not atomic", async () => {
  const createCareless = () => {
    const root = new MemoryStore();
    const inner = root.withNamespace("inner");
    inner.increment = async (key) => {
      const sum = Number((await inner.get(key)) ?? 0) + 1;
      await inner.set(key, `${sum}`);
      return sum;
    };
    return Object.assign(root, { withNamespace: () => inner });
  };
  const atomicity = storeContract(createCareless).find(({ name }) => name.includes("concurrent"));
  await expect(atomicity!.run()).rejects.toMatchObject({ code: "ERR_ASSERTION" });
});
