import { setTimeout as sleep } from "node:timers/promises";
import { brotliCompressSync, deflateSync, gzipSync } from "node:zlib";
import {
  App,
  get,
  NotAuthorizedException,
  post,
  redirect,
  reply,
  route,
  sse,
  stream,
  websocket,
} from "alidade";
import { z } from "zod";

const COMPRESSORS = { gzip: gzipSync, deflate: deflateSync, br: brotliCompressSync };

/** An app that tells over HTTP what it saw and did, so that a test can ask on any transport. */
export function createApp() {
  const notes = [];
  let release;
  const released = new Promise((resolve) => (release = () => resolve("at last")));

  const echo = route(
    ["/echo", "/echo/{rest:path}"],
    { methods: ["GET", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"], status: 200 },
    async ({ request }) => ({
      method: request.method,
      path: request.path,
      query: [...request.query],
      headers: request.headers.toJSON(),
      cookies: request.cookies,
      body: Buffer.from(await request.bytes()).toString("latin1"),
    }),
  );

  async function* endless(name, item, pauseMs?) {
    try {
      for (let count = 0; ; count++) {
        yield item(count);
        if (pauseMs) await sleep(pauseMs);
      }
    } finally {
      notes.push(`${name} closed`);
    }
  }

  const http = [
    echo,
    get("/notes", () => notes.splice(0)),
    get("/tags/{tag:str}", ({ params }) => params.tag),
    get("/slow/{ms:int}", ({ params }) => sleep(params.ms, { waited: params.ms })),
    get("/never", ({ request }) => {
      return new Promise((resolve) => {
        request.signal.addEventListener("abort", () => resolve(notes.push("never aborted")));
      });
    }),
    get("/boom", () => {
      throw new RangeError("out of ink");
    }),
    get("/half", () => "a\ud800"),
    get("/latin", () =>
      reply(Buffer.from("café", "latin1"), { mediaType: "text/plain; charset=iso-8859-1" }),
    ),
    get("/packed/{coding:str}", ({ params: { coding } }) => {
      const packed = COMPRESSORS[coding]?.("squeezed") ?? Buffer.from("not gzip");
      return reply(packed, { headers: { "content-encoding": coding.replace("bad-", "") } });
    }),
    post("/form", async ({ request }) => {
      const describe = async (it) =>
        typeof it === "string" ? it : { name: it.name, type: it.type, text: await it.text() };
      const form = [...(await request.form())];
      return Promise.all(form.map(async ([name, value]) => [name, await describe(value)]));
    }),
    post(
      "/msgpack",
      { data: z.looseObject({ n: z.number() }), dataEncoding: "msgpack" },
      ({ data }) => data,
    ),
    post("/small", { maxBodySize: 10 }, ({ request }) => request.text()),
    post("/upload", { maxBodySize: null }, async ({ request }) => {
      try {
        return { size: (await request.bytes()).length };
      } catch (error) {
        notes.push("upload cut off");
        throw error;
      }
    }),
    get("/cookie", ({ request }) =>
      reply("", { headers: { "set-cookie": request.query.getAll("set") } }),
    ),
    route("/hop/{status:int}", { methods: ["GET", "POST", "PUT"] }, ({ params, request }) =>
      redirect(request.query.get("to") ?? "", {
        status: params.status,
        cookies: { hopped: "yes" },
      }),
    ),
    get("/loop", () => redirect("/loop")),
  ];

  const streams = [
    get("/finite", () => stream(["one", "two"])),
    get("/ticks", () => stream(endless("ticks", () => "tick", 5))),
    get("/flood", () => stream(endless("flood", () => "x".repeat(65_536)))),
    get("/feed", () => sse(endless("feed", (id) => ({ event: "count", id, data: { id } }), 5))),
    get("/pings", () => sse(endless("pings", () => ({ comment: "ping" }), 2))),
    post("/story", async ({ request }) => sse([{ retryMs: 70 }, await request.text(), "a\nb"])),
    post("/release", () => release()),
    get("/late", () =>
      sse(
        (async function* () {
          yield await released;
        })(),
      ),
    ),
    get("/broken", () =>
      stream(
        (async function* () {
          yield "half";
          await sleep(10);
          throw new Error("ran dry");
        })(),
      ),
    ),
  ];

  const refuse = () => {
    throw new NotAuthorizedException("Who are you?");
  };

  const sockets = [
    websocket("/mirror", async ({ socket }) => {
      await socket.accept({ subprotocol: socket.subprotocols.at(-1) });
      try {
        for (;;) {
          const message = await socket.receive();
          await (typeof message === "string"
            ? socket.sendText(message)
            : socket.sendBytes(message));
        }
      } catch (closure) {
        notes.push(`mirror closed ${closure.code} ${closure.reason}`.trim());
      }
    }),
    websocket("/farewell", async ({ socket }) => {
      await socket.accept({ headers: { "set-cookie": "seen=1" } });
      await socket.sendJson({ query: socket.query.get("q"), cookies: socket.cookies });
      await socket.sendText("bye");
      await socket.close(4001, "all said");
    }),
    websocket("/shout", async ({ socket }) => {
      await socket.accept();
      for (;;) await socket.sendText("hey");
    }),
    websocket("/members", { guards: [refuse] }, ({ socket }) => socket.accept()),
    websocket("/faulty", async ({ socket }) => {
      await socket.accept();
      await socket.receive();
      throw new RangeError("out of breath");
    }),
  ];

  return new App({ routes: [...http, ...streams, ...sockets] });
}
