import { fork } from "node:child_process";
import { once } from "node:events";
import {
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { FileStore } from "alidade/stores/file";
import { build } from "rolldown";
import { beforeAll, beforeEach, expect, onTestFinished, test } from "vitest";

let parent: string;
let folder: string;
beforeEach(() => {
  parent = mkdtempSync(join(tmpdir(), "alidade-"));
  folder = join(parent, "store");
  return () => rmSync(parent, { recursive: true });
});

// Bundled once, since loading the source would cost each worker a second.
let script: string;
beforeAll(async () => {
  script = join(mkdtempSync(join(tmpdir(), "alidade-")), "worker.mjs");
  await build({
    input: fileURLToPath(new URL("file-worker.ts", import.meta.url)),
    platform: "node",
    resolve: { conditionNames: ["@alidade/source", "import"] },
    output: { file: script },
  });
  return () => rmSync(dirname(script), { recursive: true });
});

async function startWorker(task: string) {
  const worker = fork(script, [task, folder], { execArgv: [] });
  onTestFinished(() => void worker.kill("SIGKILL"));
  await once(worker, "message");
  return worker;
}

const filesIn = (path: string) => readdirSync(path, { recursive: true, encoding: "utf8" });
const isWriting = () => readdirSync(folder).some((name) => name.endsWith(".lock"));

test("no key or namespace leaves the folder, and deleteAll spares other files", async () => {
  const store = new FileStore(folder);
  await store.set("../escaped", "v");
  await store.withNamespace("..").withNamespace("../..").set(join(parent, "absolute"), "v");
  expect(readdirSync(parent)).toEqual(["store"]);
  writeFileSync(join(folder, "notes.txt"), "mine");
  await store.deleteAll();
  const left = filesIn(folder).filter((name) => statSync(join(folder, name)).isFile());
  expect(left).toEqual(["notes.txt"]);
});

test("an entry is a private file, and is missing if it is cut short", async () => {
  const store = new FileStore(folder);
  await store.set("k", "value");
  const file = join(folder, filesIn(folder)[0]!);
  expect(statSync(file).mode & 0o077).toBe(0);
  writeFileSync(file, readFileSync(file).subarray(0, -1));
  expect(await store.get("k")).toBeUndefined();
});

test("a folder that cannot be made is an outage, not a hang", async () => {
  symlinkSync(join(parent, "unmounted", "volume"), folder);
  await expect(new FileStore(folder).set("k", "v")).rejects.toMatchObject({ status: 503 });
});

test("deleteExpired frees the files, in inner namespaces too", async () => {
  const store = new FileStore(folder);
  await store.withNamespace("inner").set("k", "v", { expiresIn: 0.001 });
  await sleep(10);
  await store.deleteExpired();
  expect(filesIn(folder)).toEqual([expect.stringMatching(/^inner\.\w+$/)]);
});

test("three processes count together without losing one", async () => {
  const workers = await Promise.all(["count", "count", "count"].map(startWorker));
  for (const worker of workers) worker.send("go");
  const exits = await Promise.all(workers.map((worker) => once(worker, "exit")));
  expect(exits.map(([code]) => code)).toEqual([0, 0, 0]);
  expect(String(await new FileStore(folder).get("n"))).toBe("300");
});

test("a writer stopped at any moment, then killed, leaves a whole value and no lasting lock", async () => {
  const store = new FileStore(folder);
  const worker = await startWorker("churn");
  worker.send("go");
  await once(worker, "message");
  // What is on disk while the process is stopped is what a kill at that moment would leave.
  for (let look = 0; look < 40 || !isWriting(); look++) {
    worker.kill("SIGCONT");
    await sleep(look % 7);
    worker.kill("SIGSTOP");
    const value = (await store.get("big"))!;
    expect(value.equals(Buffer.alloc(1_000_000, value[0]))).toBe(true);
  }
  worker.kill("SIGKILL");
  await once(worker, "exit");
  expect(await store.get("big")).toHaveLength(1_000_000);
  await store.set("big", "after");
  expect(String(await store.get("big"))).toBe("after");
  expect(filesIn(folder)).toHaveLength(1);
});

test("a writer that stalls and loses its lock overwrites nobody's count", async () => {
  const store = new FileStore(folder);
  await store.set("n", "0");
  const worker = await startWorker("count");
  worker.send("go");
  do {
    worker.kill("SIGCONT");
    await sleep(1);
    worker.kill("SIGSTOP");
    await sleep(5);
  } while (filesIn(folder).length < 3 && worker.connected);
  await store.increment("n", { by: 1000 });
  worker.kill("SIGCONT");
  await once(worker, "exit");
  expect(String(await store.get("n"))).toBe("1100");
});

test.each([undefined, "", { path: "data" }])("%j is no directory", (directory) => {
  expect(() => new FileStore(directory as never)).toThrow("FileStore needs a directory");
});
