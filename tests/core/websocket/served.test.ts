import { on, once } from "node:events";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { decode, encode } from "@msgpack/msgpack";
import {
  App,
  dependency,
  dto,
  get,
  NotAuthorizedException,
  provide,
  reply,
  serve,
  websocket,
  WebSocketConnection,
  WebSocketDisconnect,
  WebSocketException,
  WebSocketListener,
  websocketListener,
} from "alidade";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { WebSocket } from "ws";
import { z } from "zod";
import { gate, recordingLogger } from "../recording.ts";

/** Serves the routes and dials them with the `ws` client. */
async function dial(routes, { path = "/", protocols = [], serving = {}, ...options } = {}) {
  const { logger, errors } = recordingLogger();
  const server = await serve(new App({ routes, logger, ...options }), { port: 0, ...serving });
  const socket = new WebSocket(server.url.replace("http", "ws") + path, protocols);
  onTestFinished(() => server.close());
  const messages = on(socket, "message");
  const closed = new Promise((resolve) =>
    socket.on("close", (code, reason) => resolve([code, String(reason)])),
  );
  const upgraded = new Promise((resolve) => socket.on("upgrade", resolve));
  const refusal = await new Promise((resolve) => {
    socket.on("open", () => resolve(undefined));
    socket.on("unexpected-response", (_, response) => resolve(text(response).then(JSON.parse)));
  });
  const next = async () => {
    const [data, isBinary] = (await messages.next()).value;
    return isBinary ? data : String(data);
  };
  return { server, socket, errors, refusal, upgraded, closed, next };
}

const accepting = (fn) => async (args) => {
  await args.socket.accept();
  return fn(args);
};

const anotherSocketsDisconnect = new WebSocketDisconnect({ code: 1000, reason: "" });

describe("websocket", () => {
  test("gets parameters, and exchanges text, bytes, JSON and MessagePack", async () => {
    const handler = websocket(
      "/{room:int}",
      { query: { nick: z.string() } },
      accepting(async ({ socket, params, query }) => {
        await socket.sendText(`${query.nick}@${params.room}: ${await socket.receiveText()}`);
        await socket.sendBytes((await socket.receiveBytes()).toReversed());
        await socket.sendJson({ got: await socket.receiveJson(), at: new Date(0) });
        await socket.sendMsgpack([await socket.receiveMsgpack()]);
      }),
    );
    const { socket, next, closed } = await dial([handler], { path: "/7?nick=ada" });
    for (const message of ["hi", Buffer.from([1, 2]), "[1]", encode({ a: 1 })])
      socket.send(message);
    expect(await next()).toBe("ada@7: hi");
    expect([...(await next())]).toEqual([2, 1]);
    expect(await next()).toBe('{"got":[1],"at":"1970-01-01T00:00:00.000Z"}');
    expect(decode(await next())).toEqual([{ a: 1 }]);
    expect(await closed).toEqual([1000, ""]);
  });

  test("chooses a subprotocol, and middleware adds to the 101", async () => {
    const stamp = (next) => async (connection) => {
      const response = await next(connection);
      response.setCookie({ name: "scope", value: connection.scope });
      return response;
    };
    const handler = websocket("/", ({ socket }) =>
      socket.accept({ subprotocol: socket.subprotocols[1] }),
    );
    const { socket, upgraded } = await dial([handler], {
      protocols: ["v1", "v2"],
      middleware: [stamp],
    });
    expect([socket.protocol, (await upgraded).headers["set-cookie"]]).toEqual([
      "v2",
      ["scope=websocket; Path=/; SameSite=Lax"],
    ]);
  });

  test("websocketClass replaces the default", async () => {
    class Shouting extends WebSocketConnection {
      shout = (words) => this.sendText(words.toUpperCase());
    }
    const { next } = await dial(
      [
        websocket(
          "/",
          accepting(({ socket }) => socket.shout("hi")),
        ),
      ],
      { websocketClass: Shouting },
    );
    expect(await next()).toBe("HI");
  });

  const replace = (next) => async (connection) => (
    await next(connection),
    reply({ status_code: 409 }, { status: 409 })
  );
  test.each([
    [
      401,
      websocket(
        "/",
        { guards: [() => Promise.reject(new NotAuthorizedException())] },
        accepting(() => {}),
      ),
    ],
    [
      400,
      websocket(
        "/",
        { query: { nick: z.string() } },
        accepting(() => {}),
      ),
    ],
    [403, websocket("/", () => {})],
    [403, websocket("/", ({ socket }) => socket.close())],
    [403, websocket("/", () => Promise.reject(new WebSocketException("No")))],
    [403, websocketListener("/", { accept: () => {} }, () => {})],
    [
      409,
      websocket(
        "/",
        { middleware: [replace] },
        accepting(() => {}),
      ),
    ],
    [500, websocket("/", ({ socket }) => socket.receive())],
    [404, get("/", () => "not a socket")],
  ])("a handshake is refused with %i", async (status, handler) => {
    expect((await dial([handler])).refusal.status_code).toBe(status);
  });

  test("a plain request is told to upgrade", async () => {
    const response = await new App({ routes: [websocket("/", () => {})] }).fetch("/");
    expect([response.status, response.headers.get("upgrade")]).toEqual([426, "websocket"]);
  });

  test.each([
    [[4001, "Done"], 0, ({ socket }) => socket.close(4001, "Done")],
    [
      [4002, "ż".repeat(61)],
      0,
      () => Promise.reject(new WebSocketException("ż".repeat(99), { code: 4002 })),
    ],
    [[1008, "Log in"], 0, () => Promise.reject(new NotAuthorizedException("Log in"))],
    [[1003, "Expected a binary message"], 0, ({ socket }) => socket.receiveBytes()],
    [[1007, "The message is not valid JSON"], 0, ({ socket }) => socket.receiveJson()],
    [[1011, "Internal Server Error"], 1, () => Promise.reject(anotherSocketsDisconnect)],
    [[1011, "Internal Server Error"], 1, () => Promise.reject(new Error("secret"))],
  ])("closes with %j", async (closure, faults, fn) => {
    const { socket, closed, errors } = await dial([websocket("/", accepting(fn))]);
    socket.send("[");
    expect([await closed, errors.length]).toEqual([closure, faults]);
  });

  test("a client's leaving is a normal end, and providers stay open until then", async () => {
    const token = dependency("token");
    const [log, done] = [[], gate()];
    function* resource() {
      yield 1;
      done.open([...log]);
    }
    const handler = websocket(
      "/",
      { inject: { token } },
      accepting(async ({ socket }) => {
        for (;;) log.push(await socket.receive());
      }),
    );
    const { socket, errors } = await dial([handler], { dependencies: [provide(token, resource)] });
    const sent = Array.from({ length: 100 }, (_, index) => `${index}`);
    for (const message of sent) socket.send(message);
    socket.close();
    expect([await done.opened, errors]).toEqual([sent, []]);
  });

  test("a loop of sends ends when the client leaves", async () => {
    const ended = gate();
    const handler = websocket(
      "/",
      accepting(async ({ socket }) => {
        try {
          for (;;) await socket.sendText("more");
        } catch (error) {
          ended.open(error.name);
        }
      }),
    );
    (await dial([handler])).socket.terminate();
    expect(await ended.opened).toBe("WebSocketDisconnect");
  });

  test("a loop of sends lets the server do other work", async () => {
    let isTurnTaken = false;
    const flood = accepting(async ({ socket }) => {
      setImmediate(() => (isTurnTaken = true));
      for (let count = 0; count < 2000; count++) await socket.sendText("more");
      await socket.close(1000, `${isTurnTaken}`);
    });
    expect(await (await dial([websocket("/", flood)])).closed).toEqual([1000, "true"]);
  });

  test("sends that are not awaited keep their order, precede a close, and never crash", async () => {
    const hasty = accepting(({ socket }) => {
      void socket.sendMsgpack(1);
      void socket.sendText("two");
      const closing = socket.close(4000);
      void socket.sendMsgpack("too late");
      return closing;
    });
    const { next, closed } = await dial([websocket("/", hasty)]);
    expect(await closed).toEqual([4000, ""]);
    expect([decode(await next()), await next()]).toEqual([1, "two"]);
  });

  test("a few large messages that nobody reads hold the sender back, and none is lost", async () => {
    const reading = gate();
    const sizes = [];
    const handler = websocket("/", async ({ socket }) => {
      await socket.accept();
      await reading.opened;
      while (sizes.length < 12) sizes.push((await socket.receiveBytes()).length);
    });
    const { socket, closed } = await dial([handler]);
    const message = Buffer.alloc(4_000_000);
    for (let sent = 0; sent < 12; sent++) socket.send(message);
    await sleep(500);
    expect(socket.bufferedAmount).toBeGreaterThan(0);
    reading.open();
    await closed;
    expect(sizes).toEqual(Array(12).fill(message.length));
  });

  test("a message that is refused is told why", async () => {
    const listener = websocketListener("/", { data: z.unknown(), maxNesting: 1 }, () => {});
    const { socket, closed } = await dial([listener]);
    socket.send("[[]]");
    expect(await closed).toEqual([1007, "The message is nested more than 1 levels deep"]);
  });

  test("a closing server says 1001, and a message over the limit 1009", async () => {
    const echo = [websocketListener("/", ({ data }) => data)];
    const [first, second] = [await dial(echo), await dial(echo, { maxMessageSize: 4 })];
    await first.server.close();
    second.socket.send("12345");
    expect([(await first.closed)[0], (await second.closed)[0]]).toEqual([1001, 1009]);
  });
});

describe("websocketListener", () => {
  const Order = z.object({ book_id: z.int(), qty: z.int().default(1) });

  test("decodes each message through the DTO, and encodes the answer", async () => {
    const options = { data: Order, returns: Order, dto: dto(Order, { renameStrategy: "camel" }) };
    const { socket, next, closed } = await dial([
      websocketListener("/", options, ({ data }) => ({ ...data, pin: 1 })),
    ]);
    socket.send('{"bookId":3}');
    expect(await next()).toBe('{"bookId":3,"qty":1}');
    socket.send('{"bookId":"3"}');
    expect(await closed).toEqual([1007, expect.stringMatching(/^bookId: /)]);
  });

  test("binary modes take and send bytes", async () => {
    const options = { receiveMode: "binary", sendMode: "binary" };
    const { socket, next } = await dial([
      websocketListener("/", options, ({ data }) => ({ size: data.length })),
    ]);
    socket.send(Buffer.alloc(3));
    expect(await next()).toEqual(Buffer.from('{"size":3}'));
  });

  test("a class runs its hooks in order, inside its connection lifespan", async () => {
    const log = [];
    const word = dependency("word");
    class Chat extends WebSocketListener {
      path = "/chat";
      inject = { word };
      dependencies = [provide(word, () => "hello")];
      mark = "!";

      *connectionLifespan() {
        log.push("enter");
        yield;
        log.push("exit");
      }
      onAccept({ socket, word }) {
        return socket.sendText(word + this.mark);
      }
      onReceive({ data }) {
        log.push(data);
      }
      onDisconnect() {
        log.push("disconnect");
      }
    }
    const { socket, next } = await dial([Chat], { path: "/chat" });
    expect(await next()).toBe("hello!");
    socket.send("message");
    socket.close();
    await once(socket, "close");
    await vi.waitFor(() => expect(log).toEqual(["enter", "message", "disconnect", "exit"]));
  });
});
