import { MemoryStore } from "alidade";
import { afterEach, expect, test, vi } from "vitest";

afterEach(() => void vi.useRealTimers());

test("the least recently used key makes room, and a peek is not a use", async () => {
  const store = new MemoryStore({ maxEntries: 3 });
  for (const key of "abc") await store.set(key, key);
  await store.get("a");
  await store.get("b", { peek: true });
  await store.set("d", "d");
  expect((await store.keys()).keys).toEqual(["a", "c", "d"]);
});

test("maxBytes evicts as many keys as it must, and refuses what can never fit", async () => {
  const store = new MemoryStore({ maxBytes: 100 });
  for (const key of "abc") await store.set(key, "x".repeat(30));
  await store.set("d", "x".repeat(60));
  await expect(store.set("d", "x".repeat(101))).rejects.toThrow(/maxBytes is 100/);
  expect((await store.keys()).keys).toEqual(["c", "d"]);
});

test("keys that nobody reads again are swept, and then no timer is left", async () => {
  vi.useFakeTimers();
  const store = new MemoryStore({ maxEntries: 2 });
  await store.set("oldest", "v");
  await store.set("passing", "v", { expiresIn: 90 });
  await vi.advanceTimersByTimeAsync(120_000);
  expect(vi.getTimerCount()).toBe(0);
  await store.set("new", "v");
  expect(await store.exists("oldest")).toBe(true);
});

test("paging gives each of 20,000 keys once, while those already seen are deleted", async () => {
  const store = new MemoryStore();
  for (let index = 0; index < 20_000; index++) await store.set(`key-${index}`, "v");
  const seen = [];
  let cursor;
  do {
    const page = await store.keys({ cursor, limit: 100 });
    seen.push(...page.keys);
    await store.delete(page.keys.at(-1)!);
    cursor = page.cursor;
  } while (cursor);
  expect([seen.length, new Set(seen).size]).toEqual([20_000, 20_000]);
});

test("mistaken arguments are named", async () => {
  const store = new MemoryStore();
  await expect(store.set("k", "v", 60 as never)).rejects.toThrow("such as { expiresIn: 60 }");
  await expect(store.set("k", "v", { ttl: 60 } as never)).rejects.toThrow('no option "ttl"');
  await expect(store.increment("k", { expires: 1 } as never)).rejects.toThrow("no option");
  await expect(store.get("k", { renew: 1 } as never)).rejects.toThrow("no option");
  await expect(store.keys({ prefix: "\ud800" })).rejects.toThrow("prefix must be well-formed");
  await expect(store.set("k", { a: 1 } as never)).rejects.toThrow("text or bytes");
  await expect(store.get(undefined as never)).rejects.toThrow("key must be well-formed text");
  await expect(store.get("\ud800")).rejects.toThrow("key must be well-formed text");
  await expect(store.increment("k", { by: 0.5 })).rejects.toThrow("by must be an integer");
  await expect(store.keys({ limit: 0 })).rejects.toThrow("limit must be a positive integer");
  expect(() => store.withNamespace("")).toThrow("needs a name");
  expect(() => new MemoryStore({ maxEntries: 0 })).toThrow("at least 1");
  expect(() => new MemoryStore({ maxEntry: 1 } as never)).toThrow('no option "maxEntry"');
});
