import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ConfigurationError, WebSocketDisconnect } from "alidade";
import {
  AsyncTestClient,
  ConnectionError,
  RefusedError,
  subprocessAsyncClient,
  subprocessSyncClient,
  TestClient,
  TimeoutError,
} from "alidade/testing";
import { afterEach, beforeAll, beforeEach, describe, expect, test, vi } from "vitest";
import { createApp } from "./apps/sample.ts";
import { failureOf } from "./failure.ts";
import { childrenOnTheBuild, cwd } from "./processes.ts";

childrenOnTheBuild();

const app = pathToFileURL(join(cwd, "sample.ts"));
const options = {
  headers: { "x-team": "blue" },
  raiseServerExceptions: false,
  logErrors: false,
  timeoutMs: 15_000,
};

// Awaiting a synchronous client's result changes nothing, so one suite serves all four.
describe.each([
  ["in-process", () => AsyncTestClient.open(createApp(), options)],
  ["worker", () => TestClient.open(app, options)],
  ["subprocess", () => subprocessAsyncClient({ app, ...options })],
  ["subprocess from a worker", () => subprocessSyncClient({ app, ...options })],
])("%s", (_, open) => {
  let client;
  beforeAll(async () => {
    client = await open();
    return () => client.close();
  });
  beforeEach(() => client.cookies.clear());
  afterEach(() => void vi.useRealTimers());

  const echoed = async (method, given?, path = "/echo") =>
    (await client.request(method, path, given)).json();

  async function noted(note) {
    const notes = [];
    await vi.waitUntil(async () => {
      notes.push(...(await client.get("/notes")).json());
      return notes.includes(note);
    }, 10_000);
    return notes;
  }

  describe("requests", () => {
    test.each(["get", "post", "put", "patch", "delete", "options"])("%s", async (verb) => {
      const response = await client[verb]("/echo");
      expect([response.status, response.ok]).toEqual([200, true]);
      expect(response.json().method).toBe(verb.toUpperCase());
      expect(response.url).toBe(`${client.baseUrl}/echo`);
    });

    test("HEAD has the length of the body that it lacks", async () => {
      const response = await client.head("/tags/four");
      expect([response.headers.get("content-length"), response.text()]).toEqual(["4", ""]);
    });

    test.each([
      ["/tags/a%2520b", "a%20b"],
      ["/tags/a%2Fb", "a/b"],
      ["/tags/é ü#part", "é ü"],
      ["tags/..", ".."],
    ])("the path %s goes as written", async (path, tag) => {
      expect((await client.get(path)).text()).toBe(tag);
    });

    test("a query adds to the path's own", async () => {
      const query = { n: [1, 2], on: false, at: new Date(0), none: undefined, text: "a&b" };
      expect((await echoed("GET", { query }, "/echo?first=0")).query).toEqual([
        ["first", "0"],
        ["n", "1"],
        ["n", "2"],
        ["on", "false"],
        ["at", "1970-01-01T00:00:00.000Z"],
        ["text", "a&b"],
      ]);
    });

    test("a request's headers replace the client's, and undefined leaves one out", async () => {
      const sent = async (headers) => (await echoed("GET", { headers })).headers;
      expect(await sent({ "X-Mood": "né" })).toMatchObject({ "x-team": "blue", "x-mood": "né" });
      expect(await sent({ "X-Team": "red" })).toMatchObject({ "x-team": "red" });
      const bare = await sent({ "x-team": undefined, "x-other": undefined });
      expect(Object.keys(bare).filter((name) => name.startsWith("x-"))).toEqual([]);
    });

    test.each([[{}], [[]], [0], [false], [null], [""]])("json: %j", async (json) => {
      const { body, headers } = await echoed("POST", { json });
      expect([body, headers["content-type"]]).toEqual([JSON.stringify(json), "application/json"]);
    });

    test.each([
      ["text", { body: "hi" }, "hi", undefined],
      ["bytes", { body: new Uint8Array([0, 255]) }, "\0\xff", undefined],
      ["a Blob", { body: new Blob(["a,b"], { type: "text/csv" }) }, "a,b", "text/csv"],
      ["a bigint", { json: { n: 2n ** 64n } }, '{"n":"18446744073709551616"}', "application/json"],
      [
        "a form",
        { form: { a: [1, 2], b: "x y" } },
        "a=1&a=2&b=x+y",
        "application/x-www-form-urlencoded",
      ],
    ])("%s as the body", async (_, given, text, type) => {
      const { body, headers } = await echoed("PUT", given);
      expect([body, headers["content-type"]]).toEqual([text, type]);
      expect(headers["content-length"]).toBe(String(text.length));
    });

    test("multipart, from a record or a FormData", async () => {
      const cover = new File(["png"], "é.png", { type: "image/png" });
      const multipart = { title: "Emma", n: [1, 2], cover, raw: Buffer.from("x"), meta: { a: 1 } };
      expect((await client.post("/form", { multipart })).json()).toEqual([
        ["title", "Emma"],
        ["n", "1"],
        ["n", "2"],
        ["cover", { name: "é.png", type: "image/png", text: "png" }],
        ["raw", { name: "raw", type: "application/octet-stream", text: "x" }],
        ["meta", '{"a":1}'],
      ]);
      const form = new FormData();
      form.append("cover", cover);
      expect((await client.post("/form", { multipart: form })).json()[0][1].text).toBe("png");
    });

    test("MessagePack", async () => {
      const response = await client.post("/msgpack", { msgpack: { n: 2 ** 40 } });
      expect(response.json()).toEqual({ n: 2 ** 40 });
    });

    test("a streamed upload", async () => {
      const { body, headers } = await echoed("POST", {
        body: ["a", Buffer.from("b"), "c"].values(),
      });
      expect([body, headers["transfer-encoding"]]).toEqual(["abc", "chunked"]);
    });

    test("an upload whose source throws fails with that error, and the app sees it cut off", async () => {
      const failure = new Error("disk gone");
      function* body() {
        // More than any socket buffers, so that the app is reading by the time of the failure.
        for (let count = 0; count < 20; count++) yield new Uint8Array(1_000_000);
        throw failure;
      }
      expect(await failureOf(() => client.post("/upload", { body: body() }))).toBe(failure);
      expect(await noted("upload cut off")).toEqual(["upload cut off"]);
    });

    test("an endless upload that the app refuses is stopped", async () => {
      let isClosed = false;
      function* body() {
        try {
          for (;;) yield "0123456789";
        } finally {
          isClosed = true;
        }
      }
      expect((await client.post("/small", { body: body() })).status).toBe(413);
      expect(isClosed).toBe(true);
    });

    test("25 at once get 25 right answers", async () => {
      const delays = Array.from({ length: 25 }, (_, index) => (index * 7) % 25);
      const responses = await Promise.all(delays.map((ms) => client.get(`/slow/${ms}`)));
      expect(responses.map((it) => it.json().waited)).toEqual(delays);
    });

    test("mistakes are named", async () => {
      const typo = await failureOf(() => client.get("/", { querry: {} }));
      expect(typo).toBeInstanceOf(ConfigurationError);
      expect(typo.message).toContain('Did you mean "query"?');
      const messages = await Promise.all(
        [
          () => client.post("/", { json: 1, form: {} }),
          () => client.post("/", { body: { a: 1 } }),
          () => client.get("/", { timeoutMs: NaN }),
          () => client.get("/", { headers: { a: "x\r\ny" } }),
          () => client.request("G T", "/"),
          () => client.stream("GET", "/"),
        ].map(async (call) => (await failureOf(call)).message),
      );
      expect(messages).toEqual(
        [
          "one body, not json and form",
          "use json, form or multipart",
          '"timeoutMs" takes milliseconds',
          "Invalid character in header",
          "not an HTTP method",
          "options as an object",
        ].map((part) => expect.stringContaining(part)),
      );
    });
  });

  describe("responses", () => {
    test.each(["gzip", "deflate", "br"])("%s is undone", async (coding) => {
      expect((await client.get(`/packed/${coding}`)).text()).toBe("squeezed");
      expect((await client.head(`/packed/${coding}`)).text()).toBe("");
    });

    test("decompress: false keeps the bytes, and corrupt ones are an error", async () => {
      const raw = (await client.get("/packed/gzip", { decompress: false })).bytes();
      expect(raw.slice(0, 2)).toEqual(new Uint8Array([0x1f, 0x8b]));
      const { message } = await failureOf(() => client.get("/packed/bad-gzip"));
      expect(message).toMatch(/bad-gzip .*incorrect header check/);
    });

    test("text follows the charset", async () => {
      expect((await client.get("/latin")).text()).toBe("café");
      expect((await client.get("/half")).text()).toBe("a\ufffd");
    });

    test("a body that is not JSON is shown", async () => {
      const response = await client.get("/tags/plain");
      expect(() => response.json()).toThrow(/GET .*\/tags\/plain gave 200.*"plain"/);
    });

    test("an exception is a 500, and a stream that fails is no whole body", async () => {
      expect((await client.get("/boom")).status).toBe(500);
      expect(await failureOf(() => client.get("/broken"))).toBeInstanceOf(ConnectionError);
    });
  });

  describe("cookies", () => {
    const set = (...lines) => client.get("/cookie", { query: { set: lines } });
    const sent = async (given?) => (await echoed("GET", given)).cookies;

    test("are kept by path, replaced and expired", async () => {
      const response = await set("a=1", "b=x%20y; Path=/echo", "c=3; Path=/elsewhere");
      expect(response.cookies).toEqual({ a: "1", b: "x y", c: "3" });
      expect(await sent()).toEqual({ a: "1", b: "x y" });
      await set("a=; Max-Age=0", "b=2; Path=/echo");
      expect(await sent()).toEqual({ b: "2" });
      expect(client.cookies.all()).toEqual({ b: "2", c: "3" });
    });

    test("can be set, read and deleted by the test", async () => {
      client.cookies.set("a", "x; y");
      client.cookies.set("b", "2");
      client.cookies.delete("b");
      expect(client.cookies.get("constructor")).toBeUndefined();
      expect([client.cookies.get("a"), client.cookies.get("b")]).toEqual(["x; y", undefined]);
      expect(await sent()).toEqual({ a: "x; y" });
    });

    test("of one request win, and are not kept", async () => {
      await set("a=jar", "b=jar");
      expect(await sent({ cookies: { a: "own" } })).toEqual({ a: "own", b: "jar" });
      expect(await sent()).toEqual({ a: "jar", b: "jar" });
    });

    test("cookieJar: false neither sends nor keeps them", async () => {
      await set("a=1");
      await client.get("/cookie?set=b%3D2", { cookieJar: false });
      expect([await sent({ cookieJar: false }), await sent()]).toEqual([{}, { a: "1" }]);
    });
  });

  describe("redirects", () => {
    const hop = (method, status, to, given?) =>
      client.request(method, `/hop/${status}`, { query: { to }, followRedirects: true, ...given });

    test("are not followed unless asked", async () => {
      expect((await client.get("/hop/302?to=/echo")).status).toBe(302);
    });

    test.each([
      ["POST", 301, "GET", ""],
      ["POST", 302, "GET", ""],
      ["PUT", 302, "PUT", "7"],
      ["PUT", 303, "GET", ""],
      ["POST", 307, "POST", "7"],
      ["POST", 308, "POST", "7"],
    ])("%s with a %i becomes %s", async (verb, status, method, body) => {
      const response = await hop(verb, status, "../echo", { json: 7 });
      expect(response.json()).toMatchObject({ method, body, cookies: { hopped: "yes" } });
      expect(response.history.map((it) => it.status)).toEqual([status]);
    });

    test("send a multipart body again, but not a streamed one", async () => {
      const multipart = { file: new File(["x"], "x.txt") };
      expect((await hop("POST", 307, "/form", { multipart })).json()[0][1].text).toBe("x");
      const { message } = await failureOf(() => hop("POST", 307, "/echo", { body: [].values() }));
      expect(message).toContain("cannot be sent a second time");
    });

    test.each(["http://other.invalid/echo", "//other.invalid/echo", "mailto:a@b.invalid"])(
      "stop at %s",
      async (to) => {
        const response = await hop("GET", 302, to);
        expect([response.status, response.headers.get("location")]).toEqual([302, to]);
      },
    );

    test("end in an error if they go round", async () => {
      const { message } = await failureOf(() => client.get("/loop", { followRedirects: true }));
      expect(message).toContain("20 redirects");
    });
  });

  describe("limits", () => {
    test("a timeout names the request, points at the test, and aborts the handler", async () => {
      const error = await failureOf(async () => await client.get("/never", { timeoutMs: 300 }));
      expect(error).toBeInstanceOf(TimeoutError);
      expect(error.message).toBe(
        `Timed out after 300 ms waiting for a response to GET ${client.baseUrl}/never.`,
      );
      expect(error.stack).toContain("behaviour.test.ts");
      expect(await noted("never aborted")).toContain("never aborted");
    });

    test("a plain GET of an endless stream times out and cancels it", async () => {
      const error = await failureOf(() => client.get("/flood", { timeoutMs: 300 }));
      expect(error.message).toMatch(/the body of GET .*\/flood to end.*client\.stream/);
      expect(await noted("flood closed")).toContain("flood closed");
    });

    test("fake timers stop neither requests nor limits", async () => {
      await client.get("/echo");
      vi.useFakeTimers();
      for (const json of [1, 2, 3]) expect((await echoed("POST", { json })).body).toBe(`${json}`);
      expect((await client.get("/packed/gzip")).text()).toBe("squeezed");
      expect(await failureOf(() => client.get("/never", { timeoutMs: 30 }))).toBeInstanceOf(
        TimeoutError,
      );
      await using socket = await client.websocket("/mirror");
      await socket.sendText("still here");
      expect(await socket.receiveText()).toBe("still here");
    });
  });

  describe("streams", () => {
    test("a finite one ends", async () => {
      const chunks = [];
      for await (const chunk of await client.stream("/finite")) chunks.push(chunk);
      expect(Buffer.concat(chunks).toString()).toBe("onetwo");
    });

    test("closing an endless one cancels its producer", async () => {
      const stream = await client.stream("/ticks");
      expect(stream.status).toBe(200);
      expect(Buffer.from(await stream.receive()).toString()).toMatch(/^tick/);
      await stream.close();
      expect(await stream.receive()).toBeUndefined();
      expect(await noted("ticks closed")).toContain("ticks closed");
    });

    test("one that fails does not just end", async () => {
      await using stream = await client.stream("/broken");
      const error = await failureOf(async () => {
        for await (const _ of stream);
      });
      expect(error).toBeInstanceOf(ConnectionError);
    });

    test("two events of an endless feed arrive, and leaving runs its finally", async () => {
      const seen = [];
      for await (const event of await client.sse("/feed")) if (seen.push(event) === 2) break;
      expect(seen).toEqual([
        { event: "count", id: "0", data: '{"id":0}' },
        { event: "count", id: "1", data: '{"id":1}' },
      ]);
      expect(await noted("feed closed")).toContain("feed closed");
    });

    test("events come from a POST too", async () => {
      await using events = await client.sse("/story", { method: "POST", json: { a: 1 } });
      expect(await events.receiveJson()).toEqual({ a: 1 });
      expect(await events.receive()).toEqual({ event: "message", data: "a\nb", id: undefined });
      expect([await events.receive(), events.retryMs]).toEqual([undefined, 70]);
    });

    test("a timeout loses no event", async () => {
      await using events = await client.sse("/late");
      const error = await failureOf(() => events.receive({ timeoutMs: 0 }));
      expect(error.message).toMatch(/waiting for an event from GET .*\/late/);
      await client.post("/release");
      expect((await events.receive()).data).toBe("at last");
    });

    test("comments do not put a timeout off", async () => {
      await using events = await client.sse("/pings");
      expect(await failureOf(() => events.receive({ timeoutMs: 50 }))).toBeInstanceOf(TimeoutError);
    });

    test("what is no event stream is refused, with its body", async () => {
      const error = await failureOf(() => client.sse("/missing"));
      expect(error).toBeInstanceOf(RefusedError);
      expect([error.status, error.response.json().status_code]).toEqual([404, 404]);
    });
  });

  describe("WebSockets", () => {
    test("carry text, bytes, JSON and MessagePack", async () => {
      await using socket = await client.websocket("/mirror");
      await socket.sendText("");
      await socket.sendBytes(new Uint8Array([1, 2]));
      await socket.sendJson(null);
      await socket.sendMsgpack({ n: [1] });
      await socket.sendText("x".repeat(300_000));
      expect(await socket.receiveText()).toBe("");
      expect(await socket.receiveBytes()).toEqual(new Uint8Array([1, 2]));
      expect(await socket.receiveJson()).toBeNull();
      expect(await socket.receiveMsgpack()).toEqual({ n: [1] });
      expect(await socket.receive()).toHaveLength(300_000);
    });

    test("can send many messages before reading any", async () => {
      await using socket = await client.websocket("/mirror");
      const texts = Array.from({ length: 200 }, (_, index) => `${index}`.repeat(300));
      for (const text of texts) await socket.sendText(text);
      for (const text of texts) expect(await socket.receiveText()).toBe(text);
    });

    test("show a message of the wrong kind", async () => {
      await using socket = await client.websocket("/mirror");
      await socket.sendText("{oops");
      expect((await failureOf(() => socket.receiveJson())).message).toMatch(
        /Expected JSON.*\{oops/,
      );
    });

    test("agree on a subprotocol, and close with a code", async () => {
      const socket = await client.websocket("/mirror", { subprotocols: ["v1", "v2"] });
      expect(socket.subprotocol).toBe("v2");
      await socket.close(4000, "done");
      expect(await noted("mirror closed 4000 done")).toContain("mirror closed 4000 done");
      expect(await failureOf(() => socket.sendText("late"))).toBeInstanceOf(WebSocketDisconnect);
    });

    test("share the jar, and give the server's close after its last message", async () => {
      client.cookies.set("a", "1");
      await using socket = await client.websocket("/farewell", { query: { q: "x" } });
      expect(await socket.receiveJson()).toEqual({ query: "x", cookies: { a: "1" } });
      expect(await socket.waitForClose()).toEqual({ code: 4001, reason: "all said" });
      const error = await failureOf(() => socket.receive());
      expect(error).toBeInstanceOf(WebSocketDisconnect);
      expect([error.code, client.cookies.get("seen")]).toEqual([4001, "1"]);
    });

    test("can be iterated to their end", async () => {
      const messages = [];
      for await (const message of await client.websocket("/farewell")) messages.push(message);
      expect(messages).toEqual([expect.any(String), "bye"]);
    });

    test("that stay silent time out, and still work", async () => {
      await using socket = await client.websocket("/mirror");
      const error = await failureOf(() => socket.receive({ timeoutMs: 50 }));
      expect(error).toBeInstanceOf(TimeoutError);
      expect(error.message).toMatch(/50 ms waiting for a message from ws:.*\/mirror/);
      await socket.sendText("now");
      expect(await socket.receive()).toBe("now");
    });

    test("that never stop talking can be left", async () => {
      await using socket = await client.websocket("/shout");
      expect(await failureOf(() => socket.waitForClose({ timeoutMs: 50 }))).toBeInstanceOf(
        TimeoutError,
      );
    });

    test("that are refused give the response", async () => {
      const error = await failureOf(() => client.websocket("/members"));
      expect(error).toBeInstanceOf(RefusedError);
      expect([error.status, error.response.json().detail]).toEqual([401, "Who are you?"]);
    });

    test("whose handler throws close with 1011", async () => {
      await using socket = await client.websocket("/faulty");
      await socket.sendText("go");
      expect((await socket.waitForClose()).code).toBe(1011);
    });
  });

  describe("fetch", () => {
    test("takes a path, any URL or a Request, with the client's headers and cookies", async () => {
      const { fetch } = client;
      await fetch("/cookie?set=a%3D1");
      const request = new Request(`${client.baseUrl}/echo`, { method: "PUT", body: "hi" });
      expect(await (await fetch(request)).json()).toMatchObject({
        method: "PUT",
        body: "hi",
        cookies: { a: "1" },
        headers: { "x-team": "blue" },
      });
      const elsewhere = await (await fetch("http://api.invalid/echo")).json();
      expect([elsewhere.headers.host, elsewhere.cookies]).toEqual(["api.invalid", {}]);
    });

    test("sends a FormData, and takes a response with no body", async () => {
      const body = new FormData();
      body.append("a", "1");
      const response = await client.fetch("/form", { method: "POST", body });
      expect(await response.json()).toEqual([["a", "1"]]);
      expect((await client.fetch("/tags/a", { method: "OPTIONS" })).status).toBe(204);
    });

    test("treats redirects as fetch does", async () => {
      const path = "/hop/302?to=/tags/there";
      const followed = await client.fetch(path);
      expect([followed.redirected, followed.url]).toEqual([true, `${client.baseUrl}/tags/there`]);
      expect((await client.fetch(path, { redirect: "manual" })).status).toBe(302);
      await expect(client.fetch(path, { redirect: "error" })).rejects.toThrow(TypeError);
    });

    test("streams, and cancelling stops the producer", async () => {
      const reader = (await client.fetch("/ticks")).body.getReader();
      expect((await reader.read()).done).toBe(false);
      await reader.cancel();
      expect(await noted("ticks closed")).toContain("ticks closed");
    });
  });
});
