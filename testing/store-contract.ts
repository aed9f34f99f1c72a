import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Awaitable } from "../core/awaitable.ts";
import type { Store, StoreKeysOptions } from "../core/stores/store.ts";

export interface StoreContractOptions {
  /** The shortest lifetime, in seconds, that the backend keeps to. Default: 0.05. */
  shortestLife?: number;
}

/**
 * What every store must do, as cases for any test runner:
 * `for (const { name, run } of storeContract(() => new MyStore())) test(name, run)`.
 * Each case works in a new namespace, empties it and closes the store.
 */
export function storeContract(
  createStore: () => Awaitable<Store>,
  { shortestLife = 0.05 }: StoreContractOptions = {},
): { name: string; run: () => Promise<void> }[] {
  const brief = { expiresIn: shortestLife, pass: () => sleep(shortestLife * 1000 + 25) };
  return Object.entries(CASES).map(([name, check]) => ({
    name,
    async run() {
      const root = await createStore();
      const store = root.withNamespace(`contract-${randomUUID()}`);
      try {
        await check(store, brief);
      } finally {
        await store.deleteAll().finally(() => root.close());
      }
    },
  }));
}

/** A short lifetime, and a wait that outlasts it. */
type Brief = { expiresIn: number; pass: () => Promise<void> };

const AWKWARD_NAMES =
  "a|A|a b|a\r\nb|a\0b|a:b|a/b|a%2Fb|a_b|a*|[a]|a\\|'\"|.|..|../../a|/a|__proto__|\u00e9|e\u0301|\u{1F9ED}".split(
    "|",
  );

const CASES: Record<string, (store: Store, brief: Brief) => Promise<void>> = {
  async "a key that was never set is missing"(store) {
    assert.equal(await store.get("k"), undefined);
    assert.equal(await store.get("k", { renewFor: 60 }), undefined);
    assert.equal(await store.exists("k"), false);
    assert.equal(await store.expiresIn("k"), undefined);
    await store.delete("k");
  },

  async "text and bytes come back as they went in"(store) {
    const everyByte = Uint8Array.from({ length: 100_000 }, (_, index) => index);
    for (const value of ["naïve\r\nEND\r\n", "", everyByte, everyByte.subarray(250, 260)]) {
      await store.set("k", value);
      assert.deepEqual(await store.get("k"), Buffer.from(value));
      assert.equal(await store.exists("k"), true);
    }
  },

  async "a stored value shares no memory with the caller"(store) {
    const bytes = Buffer.from("abc");
    await store.set("k", bytes);
    bytes.fill(0);
    (await store.get("k"))?.fill(0);
    assert.equal(await textOf(store, "k"), "abc");
  },

  async "any text is a key of its own"(store) {
    const long = Array.from({ length: 200 }, () => randomUUID()).join();
    const keys = [...AWKWARD_NAMES, "", `${long}1`, `${long}2`];
    for (const key of keys) await store.set(key, key);
    for (const key of keys) assert.equal(await textOf(store, key), key);
    await assertKeys(store, keys);
  },

  async "delete removes one key"(store) {
    await store.set("a", "1");
    await store.set("ab", "2");
    await store.delete("a");
    assert.deepEqual([await textOf(store, "a"), await textOf(store, "ab")], [undefined, "2"]);
  },

  async "set replaces the expiry too"(store) {
    for (const expiresIn of [60, 90 * 86_400, 50 * 365 * 86_400]) {
      await store.set("k", "v", { expiresIn });
      await assertLife(store, "k", expiresIn);
    }
    await store.set("k", "v");
    assert.equal(await store.expiresIn("k"), undefined);
  },

  async "an expired key is missing to whichever call comes first"(store, { expiresIn, pass }) {
    for (const key of "abcdef") await store.set(key, "7", { expiresIn });
    await pass();
    assert.equal(await store.exists("a"), false);
    assert.equal(await store.get("b"), undefined);
    assert.equal(await store.get("c", { renewFor: 60 }), undefined);
    assert.equal(await store.expiresIn("d"), undefined);
    assert.equal(await store.increment("e"), 1);
    await assertKeys(store, ["e"]);
  },

  async "only renewFor renews, and only a key that expires"(store) {
    await store.set("lasting", "v");
    await store.set("passing", "v", { expiresIn: 60 });
    await store.get("passing");
    await assertLife(store, "passing", 60);
    assert.deepEqual(await store.get("passing", { renewFor: 600 }), Buffer.from("v"));
    assert.deepEqual(await store.get("lasting", { renewFor: 600 }), Buffer.from("v"));
    await assertLife(store, "passing", 600);
    assert.equal(await store.expiresIn("lasting"), undefined);
  },

  async "deleteExpired keeps the keys that are alive"(store, { expiresIn, pass }) {
    await store.set("gone", "v", { expiresIn });
    await store.set("later", "v", { expiresIn: 60 });
    await store.set("never", "v");
    await pass();
    await store.deleteExpired();
    const present = await Promise.all(["gone", "later", "never"].map((key) => store.exists(key)));
    assert.deepEqual(present, [false, true, true]);
  },

  async "a counter is decimal text that goes up and down"(store) {
    assert.equal(await store.increment("n"), 1);
    assert.equal(await store.increment("n", { by: -11 }), -10);
    assert.equal(await textOf(store, "n"), "-10");
    await store.set("n", `${Number.MAX_SAFE_INTEGER - 1}`);
    assert.equal(await store.increment("n"), Number.MAX_SAFE_INTEGER);
  },

  async "a counter keeps the lifetime that it was created with"(store) {
    await store.increment("passing", { expiresIn: 60 });
    await store.increment("passing", { expiresIn: 600 });
    await assertLife(store, "passing", 60);
    await store.increment("lasting");
    await store.increment("lasting", { expiresIn: 600 });
    assert.equal(await store.expiresIn("lasting"), undefined);
  },

  async "concurrent increments each get a number of their own"(store) {
    const expected = Array.from({ length: 200 }, (_, index) => index + 1);
    const sums = await Promise.all(expected.map(() => store.increment("n")));
    assert.deepEqual(new Set(sums), new Set(expected));
  },

  async "increment refuses what is not a counter, and leaves it as it was"(store) {
    for (const value of ["seven", "1.5", "", " 1", "0x1", `${Number.MAX_SAFE_INTEGER}`]) {
      await store.set("k", value);
      await assert.rejects(store.increment("k"), RangeError);
      assert.equal(await textOf(store, "k"), value);
    }
  },

  async "a lifetime that is not a positive number is refused"(store) {
    for (const expiresIn of [0, -1, Number.NaN]) {
      await assert.rejects(store.set("k", "v", { expiresIn }), RangeError);
    }
    assert.equal(await store.exists("k"), false);
  },

  async "namespaces never share a key"(store) {
    await store.set("a:b", "outer");
    await store.withNamespace("a").withNamespace("b").set("b", "inner");
    for (const name of AWKWARD_NAMES) await store.withNamespace(name).set("b", name);
    for (const name of AWKWARD_NAMES) {
      assert.equal(await textOf(store.withNamespace(name), "b"), name);
      await assertKeys(store.withNamespace(name), ["b"]);
    }
    assert.equal(await textOf(store, "a:b"), "outer");
    assert.equal(await textOf(store.withNamespace("a").withNamespace("b"), "b"), "inner");
    await assertKeys(store, ["a:b"]);
  },

  async "deleteAll empties a namespace and those inside it, and no other"(store) {
    const emptied = store.withNamespace("a*");
    const others = ["a*b", "ab", "A*"].map((name) => store.withNamespace(name));
    const all = [emptied, emptied.withNamespace("inner"), store, ...others];
    for (const each of all) await each.set("k", "v");
    await emptied.deleteAll();
    const present = await Promise.all(all.map((each) => each.exists("k")));
    assert.deepEqual(present, [false, false, true, true, true, true]);
    await emptied.set("k", "again");
    assert.equal(await textOf(emptied, "k"), "again");
  },

  async "keys come in pages and by prefix, or are refused outright"(store) {
    if (!store.canListKeys) return assert.rejects(store.keys());
    const numbered = Array.from({ length: 40 }, (_, index) => `n${index}`);
    await Promise.all([...numbered, ...AWKWARD_NAMES].map((key) => store.set(key, "v")));
    await assertKeys(store, [...numbered, ...AWKWARD_NAMES], { limit: 7 });
    await assertKeys(store, numbered, { prefix: "n", limit: 10 });
    for (const prefix of ["a*", "a_", "a%", "A", "[", "a\\", "\u{1F9ED}"]) {
      const matching = AWKWARD_NAMES.filter((key) => key.startsWith(prefix));
      await assertKeys(store, matching, { prefix });
    }
  },

  async "a closed store keeps its data and works again"(store) {
    await store.set("k", "v");
    await store.close();
    await store.close();
    assert.equal(await textOf(store, "k"), "v");
  },
};

async function textOf(store: Store, key: string): Promise<string | undefined> {
  return (await store.get(key))?.toString();
}

async function assertLife(store: Store, key: string, seconds: number): Promise<void> {
  const left = (await store.expiresIn(key)) ?? Number.NaN;
  assert.ok(left > seconds - 30 && left <= seconds, `"${key}" has ${left} s left, of ${seconds}`);
}

async function assertKeys(store: Store, expected: string[], options: StoreKeysOptions = {}) {
  if (!store.canListKeys) return;
  const found = new Set<string>();
  let cursor: string | undefined;
  do {
    const page = await store.keys({ ...options, cursor });
    assert.ok(page.keys.length <= (options.limit ?? 1000), "a page is longer than its limit");
    for (const key of page.keys) found.add(key);
    cursor = page.cursor;
  } while (cursor !== undefined);
  assert.deepEqual(found, new Set(expected));
}
