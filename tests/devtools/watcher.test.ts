import { App, type AppOptions, dependency, get, post, provide, stream, websocket } from "alidade";
import { compression } from "alidade/middleware";
import { AsyncTestClient } from "alidade/testing";
import { expect, onTestFinished, test } from "vitest";
import { serveWatched } from "../../core/server/serve.ts";
import { History } from "../../devtools/subject/history.ts";
import { localSubject } from "../../devtools/subject/local-subject.ts";
import { watchInto } from "../../devtools/subject/watcher.ts";

/** A server as `alidade run --inspect` has it, with a client on a real socket. */
async function watched(options: AppOptions) {
  const app = new App(options);
  const history = new History();
  const server = await serveWatched(app, { port: 0 }, watchInto(history));
  const client = await AsyncTestClient.open(server.url);
  onTestFinished(() => client.close().then(server.close));
  const subject = localSubject({ target: app, reference: "app.ts", history });
  const latest = async () => (await subject.request({ id: history.all()[0]!.id, reveal: false }))!;
  return { client, subject, latest };
}

test("a large body reaches the app whole, and only its beginning is kept", async () => {
  const size = post("/", async ({ request }) => (await request.text()).length);
  const { client, latest } = await watched({ routes: [size] });
  expect((await client.post("/", { body: "é".repeat(200_000) })).json()).toBe(200_000);
  expect((await latest()).request.body).toEqual({
    format: "text",
    text: "é".repeat(32_768),
    cut: true,
  });
});

test("a compressed reply is readable, and a streamed one is left alone", async () => {
  const routes = [
    get("/long", () => "word ".repeat(500)),
    get("/stream", () => stream(["a", "b"])),
  ];
  const { client, latest } = await watched({ routes, middleware: [compression()] });
  for (const encoding of ["gzip", "br"]) {
    await client.get("/long", { headers: { "accept-encoding": encoding } });
    const { headers, body } = (await latest()).response!;
    expect(headers).toContainEqual(["content-encoding", encoding]);
    expect(body?.text).toBe("word ".repeat(500));
  }
  expect((await client.get("/stream")).text()).toBe("ab");
  expect((await latest()).response?.note).toContain("not kept");
});

test("a fault is kept and still logged, with the secrets of its path masked", async () => {
  const logged: string[] = [];
  const logger = {
    debug() {},
    info() {},
    warn() {},
    error: (_: object, text: string) => void logged.push(text),
  };
  const reset = get("/reset/{token:str}", () => JSON.parse("{"));
  const { client, latest } = await watched({ routes: [reset], logger });
  await client.get("/reset/abc");
  expect(await latest()).toMatchObject({
    status: 500,
    url: "/reset/*****",
    error: expect.stringContaining("SyntaxError"),
  });
  expect(logged).toHaveLength(1);
});

test("only the last 200 requests are kept", async () => {
  const { client, subject } = await watched({});
  for (let n = 1; n <= 205; n++) await client.get(`/${n}`);
  const urls = (await subject.requests({ reveal: false })).map(({ url }) => url);
  expect([urls.length, urls[0], urls.at(-1)]).toEqual([200, "/205", "/6"]);
});

test("a WebSocket's trace is the pipeline that is shown for it", async () => {
  const room = dependency<string>("room");
  const { client, subject, latest } = await watched({
    routes: [websocket("/{n:int}", { inject: { room } }, ({ socket }) => socket.accept())],
    dependencies: [provide(room, () => "lobby")],
    guards: [function members() {}],
    beforeRequest() {},
    afterResponse() {},
    beforeSend: [function stamp() {}],
  });
  await using _ = await client.websocket("/1");
  await expect.poll(async () => (await latest()).durationMs).toBeDefined();
  const { status, trace } = await latest();
  const [route] = (await subject.outline({ reveal: false })).routes;
  expect(status).toBe(101);
  expect(route?.pipeline).toEqual(
    trace?.steps.map(({ kind, name, layer }) => ({ kind, name, layer })),
  );
});
