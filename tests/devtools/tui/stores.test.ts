import { App, MemoryStore } from "alidade";
import { MemcachedStore } from "alidade/stores/memcached";
import { RedisStore } from "alidade/stores/redis";
import { expect, onTestFinished, test, vi } from "vitest";
import { Logs } from "../../../devtools/subject/logs.ts";
import { hasMemcached, startMemcached } from "../../services/memcached.ts";
import { hasRedis, startRedis } from "../../services/redis.ts";
import { library } from "../library.ts";
import { inspect, KEY } from "./terminal.ts";

async function entered(store: MemoryStore, name = "things") {
  const terminal = await inspect(new App({ stores: { [name]: store } }));
  await terminal.press("3");
  await terminal.shows(`› ${name}`);
  await terminal.press("\r");
  await terminal.shows(`${name} (${store.kind})`);
  return terminal;
}

test("stores and keys appear as the app makes them, and an expiry ticks down to the end", async () => {
  const app = new App();
  const terminal = await inspect(app);
  await terminal.press("3");
  await terminal.shows("No store exists yet");
  await app.stores.get("carts").set("ann", "12345", { expiresIn: 3600 });
  await terminal.shows(/carts +memory/);
  await terminal.press("k");
  await terminal.shows(/ann +5 B +expires in 0/);
  await terminal.shows("expires in 00:59:");
  await app.stores.get("carts").set("ann", "12345", { expiresIn: 0.1 });
  await terminal.shows("It is empty");
  expect(app.stores.entries()).toHaveLength(1);
});

test("a value is shown as JSON, text or hex", async () => {
  const store = new MemoryStore();
  await store.set("a", '{"n":[1]}');
  await store.set("b", '{"id":12345678901234567890}');
  await store.set("c", new Uint8Array([0xff, 0x00, 0x41]));
  const terminal = await entered(store);
  await terminal.shows("9 B · no expiry · json", '  "n": [');
  await terminal.press("j");
  await terminal.shows("12345678901234567890");
  await terminal.press("j");
  await terminal.shows(/0000 {2}ff 00 41 +\.\.A/);
  expect(terminal.screen()).toContain("· hex");
});

test("control characters are shown, and wide ones keep the border straight", async () => {
  const store = new MemoryStore();
  await store.set("k\x1b[2J\n\u202e", `\x1b]0;title\x07\x9b ${"漢字👩‍👩‍👧".repeat(30)}`);
  const terminal = await entered(store);
  await terminal.shows("k\\x1b[2J\\n\\u{202e}", "\\x1b]0;title\\x07\\x9b");
  expect(terminal.screen().replaceAll("\n", "")).not.toMatch(/[\p{Cc}\u202e]/u);
  await terminal.resize(81, 24);
});

test("sessions and state are masked until revealed, and can be masked again", async () => {
  const app = library();
  await app.stores.get("sessions").set("abc", "ann's session");
  const terminal = await inspect(app);
  await terminal.press("3");
  await terminal.shows("› sessions");
  await terminal.press("j");
  await terminal.shows('"visits": 3', "postgres://app:*****@db/app");
  expect(terminal.screen()).not.toContain("hunter2");
  await terminal.press("k\r");
  await terminal.shows("masked: R reveals it");
  await terminal.press("R");
  await terminal.shows("ann's session");
  await terminal.press("R");
  await terminal.lacks("ann's session");
});

test("deleting asks first, and only y goes ahead", async () => {
  const store = new MemoryStore();
  await store.set("a", "1");
  await store.set("b", "2");
  const terminal = await entered(store);
  await terminal.shows("› a");
  await terminal.press("d");
  await terminal.shows("Delete from things the key a?");
  await terminal.press("\r", "jdy");
  await terminal.shows("1 of 1");
  expect((await store.keys()).keys).toEqual(["a"]);
});

test("100,000 keys are paged, and only those near the screen are read", async () => {
  const store = new MemoryStore();
  for (let n = 0; n < 100_000; n++) await store.set(`n${String(n).padStart(5, "0")}`, "v");
  const get = vi.spyOn(store, "get");
  const terminal = await entered(store);
  await terminal.shows("page 1", "› n00000");
  await terminal.press("n");
  await terminal.shows("page 2", /› n00200 +1 B/);
  await terminal.press("/n9999\r");
  await terminal.shows(/› n99990 +1 B/, "1 of 10");
  expect(new Set(get.mock.calls.map(([key]) => key)).size).toBeLessThan(100);
  expect(get.mock.calls.every(([, options]) => options?.peek && !options.renewFor)).toBe(true);
});

test.skipIf(!hasRedis)("a backend that goes down says so, and is seen to come back", async () => {
  await using redis = await startRedis();
  const store = new RedisStore(redis.url);
  onTestFinished(() => store.close());
  await store.set("here", "1");
  const terminal = await entered(store);
  await terminal.shows("› here");
  await redis.stop();
  await terminal.shows("The redis store is unavailable");
  await redis.start();
  await terminal.shows("It is empty");
  expect(terminal.screen()).not.toContain("unavailable");
});

test.skipIf(!hasMemcached)(
  "a backend that cannot list says so, and finds a whole key",
  async () => {
    await using memcached = await startMemcached();
    const store = new MemcachedStore(`127.0.0.1:${memcached.port}`);
    onTestFinished(() => store.close());
    await store.set("known", "found it");
    const terminal = await entered(store);
    await terminal.shows("memcached cannot list its keys");
    await terminal.press("/known\r");
    await terminal.shows("found it");
    await terminal.press(KEY.esc, KEY.esc);
    await terminal.shows("Stores and state", "cannot list");
    expect(terminal.screen()).not.toContain("found it");
  },
);

test("the log is counted until seen, masked, and followed to its end", async () => {
  const logs = new Logs();
  const write = logs.writer();
  const terminal = await inspect(new App(), { logs });
  write("\x1b[32mready\x1b[0m on 80\nconnecting with pass");
  write("word=hunter2\x1b[2J\n");
  await terminal.shows("6 Logs +2");
  await terminal.press("6");
  await terminal.shows("[6 Logs]", "ready on 80", "password=*****");
  write(Array.from({ length: 5000 }, (_, n) => `line ${n}\n`).join(""));
  await terminal.shows("line 4999");
  expect(terminal.screen()).not.toContain("ready");
});
