// Runs in the user's project, under Vitest and under node:test.
import { equal } from "node:assert/strict";
import { AsyncTestClient, subprocessAsyncClient, TestClient } from "alidade/testing";

const { test } = process.env.VITEST ? await import("vitest") : await import("node:test");

const OPENERS = {
  "in-process": async () => AsyncTestClient.open((await import(`${process.cwd()}/app.ts`)).app),
  worker: () => TestClient.open("./app.ts:app"),
  subprocess: () => subprocessAsyncClient({ app: "./app.ts:app" }),
};

for (const [name, open] of Object.entries(OPENERS)) {
  void test(`the ${name} transport`, { timeout: 60_000 }, async () => {
    const client = await open();
    equal((await client.get("/share?people=4")).json(), 25);
    equal((await client.get("/takings")).status, 403);
    await client.close();
  });
}
