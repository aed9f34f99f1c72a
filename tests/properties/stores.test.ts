import { MemoryStore, type Store } from "alidade";
import { FileStore } from "alidade/stores/file";
import { MemcachedStore } from "alidade/stores/memcached";
import { RedisStore } from "alidade/stores/redis";
import { SqlStore } from "alidade/stores/sql";
import { drizzle } from "drizzle-orm/libsql";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { folderWith } from "../core/files/folder.ts";
import { hasMemcached, startMemcached } from "../services/memcached.ts";
import { hasRedis, startRedis } from "../services/redis.ts";

const unit = fc.constantFrom(...":/%*?[]\\_ \n\0>aAé0".split(""), "%25", "😀");
const name = fc.array(unit, { minLength: 1, maxLength: 2 }).map((parts) => parts.join(""));
const entry = fc.tuple(fc.array(name, { maxLength: 2 }), name, fc.uint8Array());

async function urlOf(start: typeof startRedis) {
  const server = await start();
  onTestFinished(() => server.stop());
  return server.url;
}

async function keysOf(store: Store, prefix: string) {
  let page = await store.keys({ prefix, limit: 2 });
  const found = new Set(page.keys);
  while (page.cursor) {
    page = await store.keys({ prefix, limit: 2, cursor: page.cursor });
    for (const key of page.keys) found.add(key);
  }
  return found;
}

for (const [kind, present, open] of [
  ["memory", true, async () => new MemoryStore()],
  ["file", true, async () => new FileStore(folderWith())],
  ["SQL", true, async () => new SqlStore(drizzle(":memory:"))],
  ["Redis", hasRedis, async () => new RedisStore(await urlOf(startRedis))],
  ["memcached", hasMemcached, async () => new MemcachedStore(await urlOf(startMemcached))],
] as const) {
  test.runIf(present)(`the ${kind} store keeps any names and bytes as a Map would`, async () => {
    await using root = await open();
    const within = (path: string[]) => path.reduce<Store>((at, it) => at.withNamespace(it), root);
    const check = async (
      entries: [string[], string, Uint8Array][],
      emptied: string,
      prefix: string,
    ) => {
      await root.deleteAll();
      const model = new Map(entries.map((it) => [JSON.stringify(it.slice(0, 2)), it]));
      for (const [path, key, value] of entries) await within(path).set(key, value);
      await within([emptied]).deleteAll();
      for (const [path, key, value] of model.values()) {
        const kept = path[0] === emptied ? undefined : Buffer.from(value);
        expect(await within(path).get(key)).toEqual(kept);
      }
      if (!root.canListKeys) return;
      const listed = entries.filter(([path, key]) => path.length === 0 && key.startsWith(prefix));
      expect(await keysOf(root, prefix)).toEqual(new Set(listed.map(([, key]) => key)));
    };
    const prefixes = fc.oneof(unit, fc.constant(""));
    await fc.assert(fc.asyncProperty(fc.array(entry, { minLength: 6 }), unit, prefixes, check), {
      seed: 1,
      numRuns: 10,
    });
  });
}
