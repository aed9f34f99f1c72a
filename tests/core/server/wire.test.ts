// What only a raw socket can send or see.
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { get, post, reply, sse, stream } from "alidade";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { z } from "zod";
import { rawSocket, serving } from "./serving.ts";

const head = (line, ...headers) => [`${line} HTTP/1.1`, "Host: a", ...headers, "", ""].join("\r\n");
const last = (line, ...headers) => head(line, "Connection: close", ...headers);
const bodyOf = (answer) => answer.slice(answer.indexOf("\r\n\r\n") + 4);
const statuses = (answer) => [...answer.matchAll(/HTTP\/1\.1 (\d+)/g)].map(([, code]) => +code);

/** Sends each packet on its own, and gives all that comes back until the server hangs up. */
async function converse(url, ...packets) {
  const socket = rawSocket(url).setNoDelay();
  const answer = text(socket);
  for (const [at, packet] of packets.entries()) {
    if (at > 0) await sleep(2);
    socket.write(packet);
  }
  return answer;
}

test("a body gets the same answer whether or not it comes in one packet with its head", async () => {
  const echo = post("/", { data: z.array(z.string()), maxBodySize: 40 }, ({ data }) => data);
  const { url } = await serving([echo]);
  const bodies = fc.oneof(
    fc.array(fc.string({ unit: "grapheme" })).map((list) => JSON.stringify(list)),
    fc.string({ minLength: 1 }),
  );
  const property = fc.asyncProperty(bodies, fc.nat(), async (body, cut) => {
    const bytes = Buffer.from(body);
    const first = Buffer.from(last("POST /", `Content-Length: ${bytes.length}`));
    const at = cut % bytes.length;
    const whole = await converse(url, Buffer.concat([first, bytes]));
    const apart = await converse(
      url,
      Buffer.concat([first, bytes.subarray(0, at)]),
      bytes.subarray(at),
    );
    expect([statuses(whole), bodyOf(whole)]).toEqual([statuses(apart), bodyOf(apart)]);
  });
  await fc.assert(property, { seed: 9, numRuns: 40 });
});

test("pipelined requests run and are answered in the order sent", async () => {
  const ran = [];
  const note = (name) => (ran.push(name), `<${name}>`);
  const { url } = await serving([
    post("/", { data: z.int() }, ({ data }) => note(data)),
    get("/", () => note("get")),
  ]);
  const posting = (digit) => head("POST /", "Content-Length: 1") + digit;
  const answer = await converse(url, posting(1) + head("GET /") + posting(2) + last("GET /"));
  expect(ran).toEqual([1, "get", 2, "get"]);
  expect(answer.match(/<\w+>/g)).toEqual(["<1>", "<get>", "<2>", "<get>"]);
});

test("a pipelined request that still waits its turn hears that the client has left", async () => {
  const feeds = { opened: 0, closed: 0 };
  async function* feed() {
    feeds.opened++;
    try {
      for (;;) yield await sleep(1, "tick");
    } finally {
      feeds.closed++;
    }
  }
  const { url, errors } = await serving([get("/", () => sse(feed()))]);
  const socket = rawSocket(url);
  socket.write(head("GET /").repeat(15));
  await vi.waitFor(() => expect(feeds.opened).toBe(15));
  socket.destroy();
  await vi.waitFor(() => expect(feeds.closed).toBe(15));
  expect(errors).toEqual([]);
});

test("unescaped UTF-8 in a target is read as UTF-8 or refused, never as Latin-1", async () => {
  const { url } = await serving([get("/", { query: { q: z.string() } }, ({ query }) => query.q)]);
  const answer = await converse(url, last("GET /?q=żółw"));
  expect(statuses(answer)).toEqual([400]);
});

test("a client that asks first is invited to send only a body that will be read", async () => {
  const { url } = await serving([
    post("/", { data: z.int(), maxBodySize: 3 }, ({ data }) => data),
    post("/guarded", { data: z.int(), guards: [() => false] }, ({ data }) => data),
    post("/piped", ({ request }) => stream(request.stream())),
  ]);
  async function ask(path, body) {
    const socket = rawSocket(url);
    socket.write(last(`POST ${path}`, "Expect: 100-continue", `Content-Length: ${body.length}`));
    let answer = "";
    for await (const chunk of socket) {
      if (answer === "" && statuses(String(chunk))[0] === 100) socket.write(body);
      answer += chunk;
    }
    return statuses(answer);
  }
  expect(await ask("/", "7")).toEqual([100, 201]);
  expect(await ask("/piped", "7")).toEqual([100, 201]);
  expect(await ask("/", "7777")).toEqual([413]);
  expect(await ask("/guarded", "7")).toEqual([403]);
});

test("a connection that is to close stays open for a body that was answered early", async () => {
  const { url } = await serving([post("/", () => "early")]);
  const socket = Object.assign(rawSocket(url), { allowHalfOpen: true });
  let answer = "";
  socket.on("data", (chunk) => (answer += chunk));
  socket.write(last("POST /", "Content-Length: 3"));
  await once(socket, "end");
  const closed = once(socket, "close");
  for (const byte of "ab") await sleep(10, socket.write(byte));
  socket.end("c");
  expect([bodyOf(answer), await closed]).toEqual(["early", [false]]);
});

test("a path with a bare # is refused", async () => {
  const { url } = await serving([get("/{name:str}", ({ params }) => params.name)]);
  expect(statuses(await converse(url, last("GET /admin#.css")))).toEqual([400]);
  expect(bodyOf(await converse(url, last("GET /admin%23.css")))).toBe("admin#.css");
});

test("a compressed body is refused by name, however it is read", async () => {
  const { url } = await serving([
    post("/text", ({ request }) => request.text()),
    post("/msgpack", { data: z.int(), dataEncoding: "msgpack" }, ({ data }) => data),
  ]);
  for (const path of ["/text", "/msgpack"]) {
    const request = last(`POST ${path}`, "Content-Encoding: gzip", "Content-Length: 1");
    expect(bodyOf(await converse(url, `${request}1`))).toMatch(/415.*Content-Encoding/);
  }
});

test("a repeated header is joined, as in-process, and none is dropped however many come", async () => {
  const { url } = await serving([
    get("/", ({ request: { headers } }) => [headers.get("authorization"), headers.get("z")]),
  ]);
  const padding = Array.from({ length: 2100 }, () => "p:");
  const request = last("GET /", "Authorization: a", "Authorization: b", ...padding, "Z: last");
  expect(JSON.parse(bodyOf(await converse(url, request)))).toEqual(["a, b", "last"]);
});

test.each([
  ["whole", "hello"],
  ["streamed", stream(["hello"])],
])("a handler's own Transfer-Encoding does not garble a %s body", async (_, content) => {
  const headers = { "transfer-encoding": "identity, chunked", "content-length": 5 };
  const { url } = await serving([get("/", () => reply(content, { headers }))]);
  expect(await (await fetch(url)).text()).toBe("hello");
});

test.each([
  ["more", ["12345", "HTTP/1.1 299 OK\r\n\r\n"]],
  ["fewer", ["123"]],
])("a stream of %s bytes than it declared is cut off, and logged", async (_, chunks) => {
  const { url, errors } = await serving([
    get("/", () => stream(chunks, { headers: { "content-length": 5 } })),
  ]);
  const answer = await converse(url, head("GET /"));
  expect(statuses(answer)).toEqual([200]);
  await vi.waitFor(() => expect(errors).toHaveLength(1));
  expect(String(errors[0])).toMatch(/content-length/i);
});

test("CONNECT and OPTIONS * are refused like any unknown route", async () => {
  const { url, errors } = await serving([get("/a", () => "ok")]);
  expect(statuses(await converse(url, last("OPTIONS *")))).toEqual([404]);
  expect(statuses(await converse(url, last("CONNECT a.test:443")))).toEqual([404]);
  expect(errors).toEqual([]);
});
