import assert from "node:assert/strict";
import { test } from "node:test";
import { AsyncTestClient, subprocessAsyncClient, TestClient } from "alidade/testing";
import { createApp } from "./echo.js";

const app = new URL("echo.js", import.meta.url);

for (const [name, open] of Object.entries({
  "in-process": () => AsyncTestClient.open(createApp()),
  worker: () => TestClient.open(app),
  subprocess: () => subprocessAsyncClient({ app }),
})) {
  void test(name, async ({ mock }) => {
    // Left open on purpose: the process must end all the same.
    const client = await open();
    mock.timers.enable();
    for (const json of [1, 2]) {
      assert.equal((await client.post("/echo", { json })).text(), `${json}`);
    }
    const socket = await client.websocket("/mirror");
    await assert.rejects(async () => socket.receive({ timeoutMs: 20 }), { name: "TimeoutError" });
    await socket.close();
  });
}
