import {
  AsyncTestClient,
  ConnectionError,
  ContractError,
  startLiveServer,
  subprocessAsyncClient,
  subprocessSyncClient,
  TestClient,
} from "alidade/testing";
import { describe, expect, test } from "vitest";
import { failureOf } from "./failure.ts";
import { childrenOnTheBuild, cwd, isRunning, lifecycleLog } from "./processes.ts";

childrenOnTheBuild();

const app = "trouble.ts:app";

test("it is dialled where it bound, never blocks on its output, and shuts down", async () => {
  const { env, lines } = lifecycleLog();
  const server = await startLiveServer({ app, cwd, env });
  expect(server.url).toMatch(/^http:\/\/127\.0\.0\.1:[1-9]\d+$/);
  expect(await (await fetch(`${server.url}/pid`)).json()).toBe(server.pid);

  await using client = await AsyncTestClient.open(server, { checkContract: true });
  await expect(client.get("/teapot")).rejects.toThrow(ContractError);
  for (let count = 0; count < 5; count++) {
    expect(await (await fetch(`${server.url}/chatter`)).text()).toBe("said");
  }
  using byUrl = TestClient.open(server.url);
  expect(byUrl.get("/hello").text()).toBe("real");

  await server.close();
  expect([lines(), isRunning(server.pid)]).toEqual([["up", "down"], false]);
  expect(server.output).toHaveLength(100_000);
});

test.each(["hono", "listener"])("it serves a %s app too", async (name) => {
  const client = await subprocessAsyncClient({ app: `others.ts:${name}`, cwd });
  expect((await client.get("/")).text()).toBe(name);
  await client.close();
  expect(isRunning(client.app.pid)).toBe(false);
});

test.each([
  ["trouble.ts:failsToStart", {}, /exited with code 1[^]*InkError: no ink at all/],
  ["throws-on-load.ts", {}, /throws-on-load\.ts:6/],
  [
    "trouble.ts:neverStarts",
    { startupTimeoutMs: 100 },
    /waiting for trouble.ts:neverStarts to listen/,
  ],
  [{}, {}, /loads its own app/],
  [app, { cwd: "/no/such/folder" }, /does not exist/],
])("%s does not start, and says why", async (app, options, message) => {
  await expect(startLiveServer({ app, cwd, ...options })).rejects.toThrow(message);
});

test("one that will not shut down is killed", async () => {
  const server = await startLiveServer({
    app: "trouble.ts:neverStops",
    cwd,
    shutdownTimeoutMs: 50,
  });
  await expect(server.close()).rejects.toThrow("waiting for the live server to shut down");
  expect(isRunning(server.pid)).toBe(false);
});

describe("its death", () => {
  test.each([subprocessAsyncClient, subprocessSyncClient])(
    "is reported at once, with its stderr (%#)",
    async (open) => {
      await using client = await open({ app, cwd, timeoutMs: Infinity });
      const error = await failureOf(() => client.get("/exit"));
      expect(error).toBeInstanceOf(ConnectionError);
      expect(error.message).toMatch(/GET .*\/exit.*exited with code 3[^]*last words/);
    },
  );

  test("is reported on closing if no client saw it", async () => {
    const server = await startLiveServer({ app, cwd });
    await expect(fetch(`${server.url}/crash`)).rejects.toThrow();
    await expect(server.close()).rejects.toThrow("nobody caught this");
  });
});
