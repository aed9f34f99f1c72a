import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { promisify } from "node:util";
import { expect, onTestFinished, test, vi } from "vitest";
import { childrenOnTheBuild, cwd, isRunning, lifecycleLog } from "./processes.ts";

childrenOnTheBuild();

const node = (...args) => promisify(execFile)(process.execPath, args, { cwd, timeout: 55_000 });

test("the clients work under node:test, and one left open does not keep the process", async () => {
  const { stdout } = await node("--test-reporter=tap", "with-node-test.js");
  expect(stdout).toContain("# pass 3");
}, 60_000);

test("a live server stuck in a loop does not outlive a test process that is killed", async () => {
  const { env, lines } = lifecycleLog();
  const parent = spawn(process.execPath, ["doomed-parent.js"], {
    cwd,
    env: { ...process.env, ...env },
  });
  onTestFinished(() => void parent.kill("SIGKILL"));
  const pid = Number(await once(parent.stdout, "data"));
  await vi.waitUntil(() => lines().includes("spinning"), 10_000);
  expect(isRunning(pid)).toBe(true);
  parent.kill("SIGKILL");
  await vi.waitFor(() => expect(isRunning(pid)).toBe(false), 10_000);
}, 60_000);

test("a worker that runs out of memory is reported", async () => {
  await expect(node("--max-old-space-size=48", "out-of-memory.js")).rejects.toThrow(
    /the app's thread crashed[^]*ERR_WORKER_OUT_OF_MEMORY/,
  );
}, 60_000);
