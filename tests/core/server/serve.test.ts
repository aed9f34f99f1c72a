import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { get as httpGet } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Readable } from "node:stream";
import { buffer, text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { App, dependency, get, post, provide, reply, serve, sse, stream, websocket } from "alidade";
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import { gate } from "../recording.ts";
import { rawSocket, serving } from "./serving.ts";

test("a server answers on loopback, with separate cookies", async () => {
  const handler = post("/tags/{tag:str}", { data: z.int() }, ({ params, data, request }) =>
    reply([params.tag, data, request.client.host], { cookies: { a: "1", b: "2" } }),
  );
  const { url } = await serving([handler]);
  const headers = { "content-type": "application/json" };
  const response = await fetch(`${url}/tags/a%2520b`, { method: "POST", body: "7", headers });
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
  expect([response.status, await response.json()]).toEqual([201, ["a%20b", 7, "127.0.0.1"]]);
  expect(response.headers.getSetCookie()).toHaveLength(2);
});

test.each([
  ["ASCII text", "ok", "ok"],
  ["other text", "żółw", "żółw"],
  ["a stream", stream(["żółw"]), "żółw"],
  ["nothing", undefined, ""],
])("a Latin-1 header arrives whole beside %s", async (_, result, expected) => {
  const { url } = await serving([get("/", { responseHeaders: { "x-latin": "é" } }, () => result)]);
  const response = await fetch(url);
  expect([response.headers.get("x-latin"), await response.text()]).toEqual(["é", expected]);
});

test("it listens on a Unix socket", async () => {
  const folder = await mkdtemp(join(tmpdir(), "alidade-"));
  onTestFinished(() => rm(folder, { recursive: true }));
  const socket = join(folder, "app.sock");
  await serving([get("/", () => "ok")], {}, { socket });
  const [response] = await once(httpGet({ socketPath: socket }), "response");
  expect(await text(response)).toBe("ok");
});

test("a port in use rejects, and the app is shut down again", async () => {
  const { url } = await serving([]);
  const stop = vi.fn();
  const port = Number(new URL(url).port);
  await expect(serve(new App({ onShutdown: [stop] }), { port })).rejects.toThrow(/EADDRINUSE/);
  expect(stop).toHaveBeenCalledOnce();
});

test("a background task does not hold the reply back", async () => {
  const { open, opened } = gate();
  const { url } = await serving([get("/", { background: () => opened }, () => "ok")]);
  expect(await (await fetch(url)).text()).toBe("ok");
  open();
});

test("an offer to upgrade to h2c is an ordinary request, even beside WebSocket routes", async () => {
  const { url } = await serving([
    post("/", ({ request }) => request.text()),
    websocket("/", () => {}),
  ]);
  const socket = rawSocket(url);
  socket.write(
    "POST / HTTP/1.1\r\nHost: x\r\nConnection: Upgrade, close\r\nUpgrade: h2c\r\nContent-Length: 4\r\n\r\nbody",
  );
  expect(await text(socket)).toMatch(/^HTTP\/1.1 201.*body$/s);
});

describe("bodies", () => {
  const routes = [
    post("/", { maxBodySize: 1000 }, ({ request }) => request.text()),
    get("/", () => "alive"),
  ];

  test("a chunked one over the limit is a 413, and the connection serves on", async () => {
    const socket = rawSocket((await serving(routes)).url);
    const chunk = `10000\r\n${"x".repeat(0x10000)}\r\n`;
    socket.write(
      `POST / HTTP/1.1\r\nHost: x\r\nTransfer-Encoding: chunked\r\n\r\n${chunk.repeat(8)}0\r\n\r\n`,
    );
    socket.write("GET / HTTP/1.1\r\nHost: x\r\nConnection: close\r\n\r\n");
    expect(await text(socket)).toMatch(/^HTTP\/1.1 413.*HTTP\/1.1 200.*alive$/s);
  });

  test("however it is cut into chunks, reading it whole and streaming it give the same", async () => {
    const whole = post("/whole", ({ request }) => request.bytes());
    const streamed = post("/streamed", ({ request }) => buffer(request.stream()));
    const { url } = await serving([whole, streamed], { maxBodySize: 12 });
    async function answer(path, chunks) {
      const response = await fetch(url + path, {
        method: "POST",
        body: Readable.from(chunks),
        duplex: "half",
      });
      return [response.status, await response.text()];
    }
    const chunks = fc.array(fc.uint8Array({ minLength: 1, maxLength: 6 }), { maxLength: 5 });
    const property = fc.asyncProperty(chunks, async (parts) => {
      const first = await answer("/whole", parts);
      expect(first).toEqual(await answer("/streamed", parts));
      expect(first[0]).toBe(Buffer.concat(parts).length > 12 ? 413 : 201);
    });
    await fc.assert(property, { seed: 7, numRuns: 40 });
  });

  test("a client that left before its body was asked for is a 400 too", async () => {
    const [began, ended] = [gate(), gate()];
    const beforeRequest = ({ signal }) => (
      began.open(),
      once(signal, "abort").then(() => sleep(10))
    );
    const { url } = await serving(routes, {
      beforeRequest,
      afterResponse: (_, { status }) => ended.open(status),
    });
    const socket = rawSocket(url);
    socket.write("POST / HTTP/1.1\r\nHost: x\r\nContent-Length: 100\r\n\r\nhalf");
    await began.opened;
    socket.destroy();
    expect(await ended.opened).toBe(400);
  });

  test("a client that goes on sending a refused body is cut off", async () => {
    const socket = rawSocket((await serving(routes)).url);
    socket.write("POST / HTTP/1.1\r\nHost: x\r\nContent-Length: 99999999\r\n\r\n");
    const sending = setInterval(() => socket.write("more"), 50);
    onTestFinished(() => clearInterval(sending));
    const [response] = await once(socket, "data");
    await new Promise((resolve) => socket.on("error", () => {}).on("close", resolve));
    expect(String(response)).toMatch(/^HTTP\/1.1 413/);
  });

  test("a client that leaves mid-upload is no fault of the server's", async () => {
    const [began, ended] = [gate(), gate()];
    const options = {
      beforeRequest: () => began.open(),
      afterResponse: (_, { status }) => ended.open(status),
    };
    const { url, errors } = await serving(routes, options);
    const socket = rawSocket(url);
    socket.write("POST / HTTP/1.1\r\nHost: x\r\nContent-Length: 100\r\n\r\nhalf");
    await began.opened;
    socket.destroy();
    expect([await ended.opened, errors]).toEqual([400, []]);
  });
});

describe.each(["a socket", "app.fetch"])("streams over %s", (transport) => {
  async function open(handler, appOptions = {}) {
    const { url, app, errors } = await serving([handler], appOptions);
    const response = await (transport === "a socket" ? fetch(url) : app.fetch("/"));
    return { reader: response.body.getReader(), errors };
  }

  test("a slow reader holds the producer back", async () => {
    let made = 0;
    const chunk = new Uint8Array(1 << 20);
    const { reader } = await open(
      get("/", () =>
        stream(function* () {
          while (made++ < 1000) yield chunk;
        }),
      ),
    );
    await reader.read();
    await sleep(100);
    expect(made).toBeLessThan(64);
    await reader.cancel();
  });

  test("leaving ends the producer, then its providers, and logs nothing", async () => {
    const log = [];
    const token = dependency("token");
    function* resource() {
      yield 1;
      log.push("provider");
    }
    async function* ticks(signal) {
      try {
        yield "tick";
        await sleep(60_000, undefined, { signal });
      } finally {
        log.push("producer");
      }
    }
    const handler = get("/", { inject: { token } }, ({ request }) => sse(ticks(request.signal)));
    const { reader, errors } = await open(handler, { dependencies: [provide(token, resource)] });
    await reader.read();
    await reader.cancel();
    await vi.waitFor(() => expect(log).toEqual(["producer", "provider"]), { timeout: 5000 });
    expect(errors).toEqual([]);
  });

  test("a producer that can never be woken does not keep its providers open", async () => {
    const closed = gate();
    const token = dependency("token");
    function* resource() {
      yield 1;
      closed.open("closed");
    }
    async function* stuck() {
      yield "once";
      await new Promise(() => {});
    }
    const handler = get("/", { inject: { token } }, () => stream(stuck));
    const { reader } = await open(handler, { dependencies: [provide(token, resource)] });
    await reader.read();
    reader.read().catch(() => {});
    await sleep(10);
    await reader.cancel();
    expect(await closed.opened).toBe("closed");
  });

  test("a producer's failure cuts the body off, and is logged once", async () => {
    const error = new Error("disk");
    const proceed = gate();
    async function* failing() {
      yield "half";
      await proceed.opened;
      throw error;
    }
    const { reader, errors } = await open(get("/", () => stream(failing)));
    await reader.read();
    proceed.open();
    await expect(reader.read()).rejects.toThrow();
    await vi.waitFor(() => expect(errors).toEqual([error]));
  });
});

describe("closing", () => {
  test("lets an accepted request and its background task finish before shutdown", async () => {
    const [began, release] = [gate(), gate()];
    const log = [];
    const background = () => sleep(10).then(() => log.push("background"));
    const handler = get(
      "/",
      { background },
      () => (began.open(), release.opened.then(() => "late")),
    );
    const { url, close } = await serving([handler], { onShutdown: [() => log.push("shutdown")] });
    const pending = fetch(url);
    await began.opened;
    const closed = close();
    await expect(once(rawSocket(url), "connect")).rejects.toThrow(/ECONNREFUSED/);
    release.open();
    expect(await (await pending).text()).toBe("late");
    await closed;
    expect(log).toEqual(["background", "shutdown"]);
  });

  test("ends an event stream cleanly, and waits for no connection that is silent", async () => {
    async function* ticks() {
      for (;;) yield await sleep(5, "tick");
    }
    const { url, close } = await serving(
      [get("/", () => sse(ticks))],
      {},
      { closeTimeoutMs: 600_000 },
    );
    await once(rawSocket(url), "connect");
    const body = (await fetch(url)).text();
    await close();
    expect(await body).toMatch(/^(data: tick\n\n)*$/);
  });

  test("aborts a request that outlasts the limit", async () => {
    const began = gate();
    const handler = get(
      "/",
      ({ request: { signal } }) => (began.open(signal), new Promise(() => {})),
    );
    const { url, close } = await serving([handler], {}, { closeTimeoutMs: 20 });
    const outcome = fetch(url).catch(() => "cut off");
    const signal = await began.opened;
    await close();
    expect([signal.aborted, await outcome]).toEqual([true, "cut off"]);
  });
});

test("aborting app.fetch rejects, and the handler hears of it", async () => {
  const began = gate();
  const app = new App({
    routes: [
      get("/", ({ request: { signal } }) => (began.open(signal), sleep(60_000, "", { signal }))),
    ],
  });
  const controller = new AbortController();
  const pending = app.fetch("/", { signal: controller.signal });
  const signal = await began.opened;
  controller.abort();
  await expect(pending).rejects.toMatchObject({ name: "AbortError" });
  expect(signal.aborted).toBe(true);
});
