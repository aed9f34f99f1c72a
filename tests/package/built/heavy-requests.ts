// Run with a small heap: serves an app, sends it the costliest requests, and prints each status.
import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { App, post, serve } from "alidade";
import { z } from "zod";

const SIZE = 9_000_000;
const filled = (unit, size = SIZE) => Buffer.alloc(size - (size % Buffer.byteLength(unit)), unit);
const joined = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const listOf = (item) => joined("[", filled(`${item},`, 4_000_000), item, "]");
const record = () => `{${Array.from({ length: 250_000 }, (_, at) => `"k${at}":1`).join()}}`;

/** 200 MB with no Content-Length. */
async function* chunked() {
  for (let count = 0; count < 200; count++) yield filled(" ", 1_000_000);
}

const any = { data: z.unknown() };
const [asPack, asForm] = ["msgpack", "form"].map((dataEncoding) => ({ ...any, dataEncoding }));
const PARTS = "multipart/form-data; boundary=b";
const FORM = "application/x-www-form-urlencoded";
const PART = '--b\r\nContent-Disposition: form-data; name="a"\r\n\r\n1\r\n';
const texts = z.array(z.string());

const REQUESTS = {
  chunked: [any, chunked],
  "nested lists": [any, () => joined(filled("[", SIZE / 2), filled("]", SIZE / 2))],
  "nested objects": [any, () => filled('{"a":')],
  "nested MessagePack": [
    asPack,
    () => joined(Buffer.alloc(SIZE, 0x91), [1]),
    "application/msgpack",
  ],
  fields: [asForm, () => filled("a&"), FORM],
  spaces: [asForm, () => joined(filled("+"), "%"), FORM],
  "one endless part": [asForm, () => joined(PART, filled("\r\n--")), PARTS],
  parts: [asForm, () => filled(PART), PARTS],
  "wrong items": [{ data: texts }, () => listOf("1")],
  "small items": [
    { data: z.object({ all: z.set(z.int().min(5)) }) },
    () => joined('{"all":', listOf("1"), "}"),
  ],
  "wrong options": [
    { data: z.array(z.union([texts, z.null()])) },
    () => listOf(`[${"1,".repeat(900)}1]`),
  ],
  "wrong values": [{ data: z.record(z.string(), z.string()) }, record],
  "wrong keys": [{ data: z.record(z.uuid(), z.int()) }, record],
  "wrong extras": [{ data: z.object({}).catchall(z.string()).refine(Boolean) }, record],
  "a long key": [
    { data: z.record(z.string(), texts) },
    () => joined('{"', filled("k", 4_000_000), `":[${"1,".repeat(999)}1]}`),
  ],
};

const routes = Object.values(REQUESTS).map(([options], at) => post(`/${at}`, options, () => {}));
const server = await serve(new App({ routes }), { port: 0, closeTimeoutMs: 0 });
const statuses = {};
for (const [at, [name, [, body, type = "application/json"]]] of Object.entries(
  REQUESTS,
).entries()) {
  const init = { method: "POST", body: body(), headers: { "content-type": type }, duplex: "half" };
  const response = await fetch(`${server.url}/${at}`, init);
  await response.arrayBuffer();
  statuses[name] = response.status;
}

// `fetch` would take far too long to send a million chunks of one byte.
const socket = connect(Number(new URL(server.url).port), "127.0.0.1");
socket.write(
  "POST /0 HTTP/1.1\r\nHost: x\r\nConnection: close\r\nTransfer-Encoding: chunked\r\n\r\n",
);
socket.write(joined(filled("1\r\nx\r\n", 6_000_000), "0\r\n\r\n"));
statuses["tiny chunks"] = Number((await text(socket)).split(" ")[1]);

await server.close();
console.log(JSON.stringify(statuses));
