import { fork } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { project } from "../cli/project.ts";
import { hasRedis, startRedis } from "../services/redis.ts";

async function startServer(redisUrl: string) {
  const source = readFileSync(new URL("redis-app.js", import.meta.url));
  const { folder: cwd, env } = await project({ "app.js": source }).built();
  const child = fork("app.js", [redisUrl], { cwd, env, execArgv: [], silent: true });
  let log = "";
  child.stderr!.on("data", (chunk) => (log += chunk));
  const [url] = await once(child, "message");
  const ask = async (path: string, init?: RequestInit) => {
    const response = await fetch(new URL(path, url), init);
    const cookie = response.headers.get("set-cookie")?.replace(/;.*/, "") ?? "";
    return { status: response.status, text: await response.text(), cookie };
  };
  return { child, ask, log: () => log };
}

describe.runIf(hasRedis)("two server processes on one Redis", () => {
  let redis: Awaited<ReturnType<typeof startRedis>>;
  let one: Awaited<ReturnType<typeof startServer>>;
  let two: typeof one;

  beforeAll(async () => {
    redis = await startRedis();
    [one, two] = await Promise.all([startServer(redis.url), startServer(redis.url)]);
  });
  afterAll(async () => {
    for (const server of [one, two]) server?.child.kill("SIGKILL");
    await redis.stop();
  });

  test("share sessions and the cache", async () => {
    const { cookie } = await one.ask("/login", { method: "POST" });
    expect((await two.ask("/me", { headers: { cookie } })).text).toBe("ada");
    expect((await one.ask("/cached")).text).toBe((await two.ask("/cached")).text);
  });

  test("admit exactly 100 of 1,000 concurrent requests", async () => {
    const requests = Array.from({ length: 1000 }, (_, index) =>
      (index % 2 ? one : two).ask("/limited"),
    );
    const statuses = (await Promise.all(requests)).map(({ status }) => status);
    const counts = [200, 429].map(
      (wanted) => statuses.filter((status) => status === wanted).length,
    );
    expect(counts).toEqual([100, 900]);
  });

  test("answer 503 and let nobody in while it is down, and recover by themselves", async () => {
    const { cookie } = await one.ask("/login", { method: "POST" });
    await redis.stop();
    for (const path of ["/me", "/limited"]) {
      const { text } = await one.ask(path, { headers: { cookie } });
      expect(JSON.parse(text)).toEqual({ status_code: 503, detail: "Service Unavailable" });
    }
    expect(await one.ask("/login", { method: "POST" })).toMatchObject({ status: 503, cookie: "" });
    expect((await one.ask("/cached")).status).toBe(200);
    await expect.poll(one.log).toContain("The response cache was passed by");
    expect(one.log()).toMatch(/GET \/limited failed\n.*redis store is unavailable: .*ECONNREFUSED/);
    expect(one.log()).not.toContain("no answer in");

    await redis.start();
    const again = await one.ask("/login", { method: "POST" });
    expect((await two.ask("/me", { headers: { cookie: again.cookie } })).text).toBe("ada");
    expect((await one.ask("/limited")).status).toBe(200);
  });

  test("close their connections at shutdown, so that the processes end", async () => {
    const exits = [one, two].map(({ child }) => once(child, "exit"));
    for (const { child } of [one, two]) child.disconnect();
    expect(await Promise.all(exits)).toEqual([
      [0, null],
      [0, null],
    ]);
  });
});
