import { gzipSync } from "node:zlib";
import { App, get, post, serve } from "alidade";
import { afterAll, describe, expect, test } from "vitest";
import { z } from "zod";

const shown = async (value) =>
  value instanceof File ? [value.name, value.type, await value.text()] : value;
const fieldsOf = async ({ request }) =>
  Promise.all([...(await request.form())].map(async ([name, it]) => [name, await shown(it)]));

const routes = [
  post("/json", { data: z.unknown() }, ({ data }) => [data]),
  post("/msgpack", { data: z.unknown(), dataEncoding: "msgpack" }, ({ data }) => [data]),
  post("/form", fieldsOf),
  post("/twice", async ({ request }) => [(await request.form()).get("a"), await request.text()]),
  get("/cookies", ({ request }) => ({ ...request.cookies })),
  get("/żółw/{name}", ({ params, request }) => [params.name, ...request.query.values()]),
];
const server = await serve(new App({ routes }), { port: 0 });
afterAll(() => server.close());

/** Each character stands for one byte. */
const bytes = (text) => Buffer.from(text, "latin1");
const utf8 = (text) => Buffer.from(text).toString("latin1");

async function answer(path, body, type, more = {}) {
  const headers = { "content-type": type, ...more };
  const response = await fetch(server.url + path, { method: body ? "POST" : "GET", body, headers });
  const json = await response.json();
  return response.ok ? json : `${response.status} ${json.detail}`;
}

describe("multipart", () => {
  const part = (disposition, content, header = "") =>
    `--b\r\nContent-Disposition: form-data; ${disposition}\r\n${header && `${header}\r\n`}\r\n${content}\r\n`;
  const TYPE = 'Multipart/Form-Data; Boundary="b"';
  const send = (text, type = TYPE) => answer("/form", bytes(`${text}--b--\r\n`), type);
  const inCharset = (charset, content) =>
    part('name="a"', content, `Content-Type: text/plain; charset=${charset}`);

  test.each([
    ["windows-1252", inCharset("windows-1252", "\x80"), "€"],
    ["Shift_JIS", inCharset("Shift_JIS", "\x93\xfa"), "日"],
    ["ISO-8859-2", inCharset("ISO-8859-2", "\xbf"), "ż"],
    ["UTF-16BE", inCharset("UTF-16BE", "\x01\x7c"), "ż"],
    ["UTF-8 that is labelled ASCII", inCharset("us-ascii", utf8("ż")), "ż"],
    ["a body with a byte order mark", utf8("\uFEFF") + part("name=a", "x"), "x"],
    ["a body with a preamble", `Hello\r\n${part("name=a", "x")}`, "x"],
    ["a padded boundary", part("name=a", "x").replace("--b", "--b \t"), "x"],
    ["a folded header", part("\r\n name=a", "x"), "x"],
  ])("a field is read from %s", async (_, text, value) => {
    expect(await send(text)).toEqual([["a", value]]);
  });

  test("the form's own charset holds for names and for parts that declare none", async () => {
    expect(await send(part('name="\xe9"', "\x80"), `${TYPE}; charset=cp1252`)).toEqual([
      ["é", "€"],
    ]);
  });

  test.each([
    [utf8('filename="żółw 1.txt"'), "żółw 1.txt"],
    ["filename=z.txt; filename*=UTF-8''%C5%BC.txt", "ż.txt"],
    ["filename*=UTF-8''%C5%BC.txt; filename=z.txt", "ż.txt"],
    ['filename="5%22 disk; 100%.txt"', '5" disk; 100%.txt'],
    ['filename="5\\" disk.txt"', '5" disk.txt'],
    ['filename="C:\\Users\\ada\\notes.txt"', "notes.txt"],
    ['filename="../../notes.txt"', "notes.txt"],
    ['filename=".."', ""],
  ])("%s names the file %j", async (parameters, name) => {
    const text = part(`name="f"; ${parameters}`, "x", "content-type: Text/CSV; header=present");
    expect(await send(text)).toEqual([["f", [name, "text/csv", "x"]]]);
  });

  test.each([
    [part("name=a", "\xe9") + part("name=f; filename=f", utf8("\uFFFD")), /^400 .*not valid UTF-8/],
    [part('name=f; filename="\xe9"', "x"), /^400 .*not valid UTF-8/],
    [inCharset("klingon", "x"), /^415 .*charset/],
    ["--b\r\nContent-Type: text/plain\r\n\r\nx\r\n", /^400 .*has no name/],
    [part("name=a", "eA==", "Content-Transfer-Encoding: base64"), /^400 .*Transfer-Encoding/],
    [part("name=a", "x").replaceAll("\r\n", "\n"), /^400 .*CRLF/],
    [part("name=a", "x").replace("\r\n", "\n"), /^400 .*CRLF/],
    [part("name=a", "x").replace("\r\n\r\n", "\n\n"), /^400 .*CRLF/],
    [part(`name=${"a".repeat(20_000)}`, "x"), /^400 .*16384 bytes/],
  ])("a part is never misread or dropped (%#)", async (text, refusal) => {
    expect(await send(text)).toMatch(refusal);
  });

  test("the bytes can still be read after the form, as a signature check must", async () => {
    const text = `${part("name=a", "x")}--b--`;
    expect(await answer("/twice", text, TYPE)).toEqual(["x", text]);
  });

  test("too many parts are refused while the client is still sending", async () => {
    const start = (controller) => controller.enqueue(bytes(part("name=a", "x").repeat(1100)));
    const init = { method: "POST", headers: { "content-type": TYPE }, duplex: "half" };
    const leaving = new AbortController();
    const body = new ReadableStream({ start });
    const response = await fetch(`${server.url}/form`, { ...init, body, signal: leaving.signal });
    leaving.abort();
    expect(response.status).toBe(413);
  });
});

test.each([
  ["a string", "\xa4Jos\xe9", /^400 .*not valid UTF-8/],
  ["a key", "\x81\xa2\xc0\xaf\x01", /^400 .*not valid UTF-8/],
  ["a long string", `\xd9\xff${"\xe9".repeat(255)}`, /^400 .*not valid UTF-8/],
  ["an extension", "\xd4\x05\x01", /^400 .*extension/],
  ["a timestamp", `\xc7\x0c\xff\0\0\0\0\x7f${"\xff".repeat(7)}`, /^400 .*out of range/],
])("MessagePack with %s that cannot be read is refused", async (_, text, refusal) => {
  expect(await answer("/msgpack", bytes(text), "application/msgpack")).toMatch(refusal);
});

test.each([
  [utf8('"ż"'), "; charset=US-ASCII", ["ż"]],
  [utf8('"ż"'), '; charset=""', ["ż"]],
  ["[\r\n1\r\n]\r\n", ' ; CHARSET="utf8"', [[1]]],
  ["\0\0\xfe\xff\0\0\x001", "", expect.stringMatching(/^415 .*charset/)],
  ["1\0\0\0", "", expect.stringMatching(/^415 .*charset/)],
])("JSON %j with the parameters %j", async (text, parameters, result) => {
  expect(await answer("/json", bytes(text), `application/json${parameters}`)).toEqual(result);
});

test.each([
  ["/json", "application/json"],
  ["/form", "application/x-www-form-urlencoded"],
  ["/form", "multipart/form-data; boundary=b"],
])("a compressed body for %s as %s is refused as such", async (path, type) => {
  const refusal = await answer(path, gzipSync("1"), type, { "content-encoding": "gzip" });
  expect(refusal).toMatch(/^415 .*Content-Encoding/);
});

test("a plus is a space in a query and a form, and itself in a path", async () => {
  expect(await answer("/żółw/ż+b%20c?a=1+2&b=1%202&c=%2B")).toEqual(["ż+b c", "1 2", "1 2", "+"]);
  expect(await answer("/form", "a+b=1+2%20%2B", "application/x-www-form-urlencoded")).toEqual([
    ["a b", "1 2 +"],
  ]);
});

test("a cookie that a script wrote in UTF-8 is read so, beside one that is not", async () => {
  const cookie = `a=${utf8("żółw")}; b=\xe9; broken; c=%C5%BC; d=100%`;
  expect(await answer("/cookies", undefined, "", { cookie })).toEqual({
    a: "żółw",
    b: "é",
    c: "ż",
    d: "100%",
  });
});

test("a relayed reply loses the headers that its Connection header names", async () => {
  const headers = { connection: "close, X-Hop", "x-hop": "1", "x-kept": "1" };
  const app = new App({ routes: [get("/", () => new Response(null, { headers }))] });
  const relayed = (await app.fetch("http://app/")).headers;
  expect([relayed.has("x-hop"), relayed.has("x-kept")]).toEqual([false, true]);
});
