import { strictEqual } from "node:assert";
import { once } from "node:events";
import { get as httpGet } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { App, get, serve, stream } from "alidade";
import { AsyncTestClient } from "alidade/testing";
import { app } from "../apps/alidade.ts";
import type { Row } from "../measure.ts";
import { ORDER } from "../work.ts";

const MB = 1024 * 1024;

/** What is still reachable: the heap, and the buffers outside it. */
function liveMegabytes(): number {
  if (!gc) throw new Error("This suite needs node --expose-gc");
  gc();
  gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return (heapUsed + arrayBuffers) / MB;
}

async function millionRequests(): Promise<Row> {
  await using client = await AsyncTestClient.open(app);
  async function send(pairs: number): Promise<number> {
    for (let id = 0; id < pairs; id++) {
      strictEqual((await client.get(`/items/${id}?limit=5`)).status, 200);
      strictEqual((await client.post("/orders", { json: ORDER })).status, 201);
    }
    return liveMegabytes();
  }
  const figures = { before: await send(10_000), after: await send(500_000) };
  const target = { text: "wanted under 2 more", met: figures.after - figures.before < 2 };
  return { measure: "Memory around a million requests", unit: "MB", figures, target };
}

async function gigabyteStream(): Promise<Row> {
  function* gigabyte() {
    for (let sent = 0; sent < 1024; sent++) yield Buffer.alloc(MB, sent);
  }
  await using server = await serve(new App({ routes: [get("/", () => stream(gigabyte))] }), {
    port: 0,
  });
  const before = liveMegabytes();
  let [received, peak, nextPause] = [0, before, 0];
  const [response] = await once(httpGet(server.url), "response");
  for await (const chunk of response) {
    received += chunk.length;
    if (received < nextPause) continue;
    nextPause += 32 * MB;
    await sleep(100);
    peak = Math.max(peak, liveMegabytes());
  }
  strictEqual(received, 1024 * MB);
  const target = { text: "wanted under 16 more", met: peak - before < 16 };
  return {
    measure: "Memory while 1 GB streams to a slow reader",
    unit: "MB",
    figures: { before, peak },
    target,
  };
}

export default async function* (): AsyncGenerator<Row> {
  yield await millionRequests();
  yield await gigabyteStream();
}
