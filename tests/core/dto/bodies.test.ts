import { encode } from "@msgpack/msgpack";
import { App, post, serve } from "alidade";
import { createAsyncTestClient } from "alidade/testing";
import { type } from "arktype";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";

/** The status, and the handler's `data` or the error's body. */
async function submit(options, body, type) {
  let data;
  await using client = await createAsyncTestClient([
    post("/", options, (args) => void (data = args.data)),
  ]);
  const sent = new Response(body);
  const headers = { "content-type": type ?? sent.headers.get("content-type") ?? undefined };
  const response = await client.post("/", {
    body: new Uint8Array(await sent.arrayBuffer()),
    headers,
  });
  return response.status === 201
    ? { status: 201, data }
    : { status: response.status, ...response.json() };
}

function formData(...entries) {
  const form = new FormData();
  for (const [name, value] of entries) form.append(name, value);
  return form;
}

const JSON_TYPE = "application/json";
const nested = (depth) => "[".repeat(depth) + "]".repeat(depth);

describe("JSON", () => {
  test.each([
    ['"é"', JSON_TYPE, { data: "é" }],
    ["\uFEFF0", "Application/JSON; charset=UTF-8", { data: 0 }],
    ["false", "application/merge-patch+json", { data: false }],
    [Buffer.from('"é"', "latin1"), `${JSON_TYPE}; charset=latin1`, { data: "é" }],
    [Buffer.from('"é"', "latin1"), JSON_TYPE, { status: 400 }],
    ["1", `${JSON_TYPE}; charset=klingon`, { status: 415 }],
    ["1", "text/plain", { status: 415 }],
    ["1", ";;", { status: 415 }],
    [Buffer.from("1"), undefined, { data: 1 }],
    [Buffer.from('"\x80"', "latin1"), `${JSON_TYPE}; charset=windows-1252`, { data: "€" }],
    [Buffer.from('\uFEFF"é"'), `${JSON_TYPE}; charset=latin1`, { data: "é" }],
    [Buffer.from('\uFEFF"é"', "utf16le"), JSON_TYPE, { data: "é" }],
    [Buffer.from('\uFEFF"é"', "utf16le").swap16(), `${JSON_TYPE}; charset=utf-16`, { data: "é" }],
    [Buffer.from('"é"', "utf16le"), JSON_TYPE, { data: "é" }],
    [Buffer.from('"é"', "utf16le").swap16(), JSON_TYPE, { data: "é" }],
    ["{", JSON_TYPE, { status: 400 }],
    ["1e999", JSON_TYPE, { status: 400 }],
    [nested(256), JSON_TYPE, { status: 201 }],
    [nested(257), JSON_TYPE, { status: 400 }],
    [nested(100_000), JSON_TYPE, { status: 400 }],
  ])("case %#", async (body, type, expected) => {
    expect(await submit({ data: z.unknown() }, body, type)).toMatchObject(expected);
  });

  test("a browser must name the type, or any site could post with the user's cookies", async () => {
    await using client = await createAsyncTestClient([post("/", { data: z.int() }, () => {})]);
    const headers = { origin: "https://elsewhere.test" };
    expect((await client.post("/", { body: Buffer.from("1"), headers })).status).toBe(415);
  });

  test.each([
    z.number(),
    z.coerce.string(),
    z.preprocess(String, z.string()),
    type("number"),
    v.number(),
  ])("a number out of range is refused, whatever judges it (%#)", async (n) => {
    const data = "_zod" in n ? z.array(n) : n;
    const body = "_zod" in n ? "[1e999]" : "1e999";
    expect((await submit({ data }, body, JSON_TYPE)).status).toBe(400);
  });

  test("a syntax error does not quote the body", async () => {
    const { detail } = await submit({ data: z.unknown() }, '{"password": hunter2}', JSON_TYPE);
    expect(detail).toMatch(/^The body is not valid JSON( at position \d+)?$/);
  });

  test("no body is absent: refused, or the default", async () => {
    for (const data of [z.object({}), z.unknown()]) {
      expect((await submit({ data })).extra).toEqual([
        { key: "", source: "body", message: "Required" },
      ]);
    }
    expect((await submit({ data: z.int().default(4) })).data).toBe(4);
  });

  test("nothing is coerced but dates and bigints", async () => {
    const data = z.object({ n: z.int(), at: z.date(), big: z.bigint(), rank: z.int().nullable() });
    const send = (value) => submit({ data }, JSON.stringify(value), JSON_TYPE);
    expect(
      (await send({ n: 1, at: "1970-01-01T01:00:00+01:00", big: "7", rank: null })).data,
    ).toEqual({ n: 1, at: new Date(0), big: 7n, rank: null });
    expect((await send({ n: "1", at: 0, big: 7 })).extra.map(({ key }) => key)).toEqual([
      "n",
      "at",
      "big",
      "rank",
    ]);
  });
});

describe("forms", () => {
  const data = z.object({
    name: z.string(),
    age: z.int().optional(),
    agree: z.boolean().default(false),
    tags: z.array(z.string()).default([]),
    place: z.object({ x: z.int() }).optional(),
  });
  const pairs = [
    ["name", ""],
    ["age", ""],
    ["agree", "on"],
    ["tags", "é"],
    ["tags", "2"],
    ["place", '{"x":1}'],
  ];

  test.each([
    ["form", new URLSearchParams(pairs)],
    ["multipart", formData(...pairs)],
  ])("a %s body is coerced by the declared types", async (dataEncoding, body) => {
    expect((await submit({ data, dataEncoding }, body)).data).toEqual({
      name: "",
      agree: true,
      tags: ["é", "2"],
      place: { x: 1 },
    });
  });

  test("a union is read by the option that its tag names", async () => {
    const either = z.discriminatedUnion("kind", [
      z.object({ kind: z.literal("text"), value: z.string() }),
      z.object({ kind: z.literal("count"), value: z.int() }),
    ]);
    const body = new URLSearchParams("kind=count&value=5");
    expect((await submit({ data: either, dataEncoding: "form" }, body)).data).toEqual({
      kind: "count",
      value: 5,
    });
  });

  test("JSON sent to a form is a 415, and a broken escape a 400", async () => {
    expect((await submit({ data, dataEncoding: "form" }, "{}", JSON_TYPE)).status).toBe(415);
    expect(
      (
        await submit(
          { data, dataEncoding: "form" },
          "name=%ff",
          "application/x-www-form-urlencoded",
        )
      ).status,
    ).toBe(400);
  });
});

describe("multipart", () => {
  const Upload = z.object({
    note: z.string(),
    cover: z.file().max(4).mime("image/png").optional(),
  });
  const upload = { data: Upload, dataEncoding: "multipart" };
  const RAW = "multipart/form-data; boundary=b";
  const part = (disposition, content) =>
    `--b\r\nContent-Disposition: form-data; ${disposition}\r\n\r\n${content}\r\n`;
  const png = (size) => new File([new Uint8Array(size).fill(255)], "é.png", { type: "image/png" });

  test("a file arrives with its name, type and bytes", async () => {
    const { cover } = (await submit(upload, formData(["note", "n"], ["cover", png(3)]))).data;
    expect([cover.name, cover.type, [...new Uint8Array(await cover.arrayBuffer())]]).toEqual([
      "é.png",
      "image/png",
      [255, 255, 255],
    ]);
  });

  test("an empty text field is an empty string, and an unselected file is no file", async () => {
    const body = `${part('name="note"', "")}${part('name="cover"; filename=""', "")}--b--\r\n`;
    expect(await submit(upload, body, RAW)).toEqual({ status: 201, data: { note: "" } });
  });

  test.each([png(5), new File(["x"], "x.txt"), "text"])(
    "a wrong file is a 400 (case %#)",
    async (cover) => {
      expect((await submit(upload, formData(["note", "n"], ["cover", cover]))).extra).toMatchObject(
        [{ key: "cover" }],
      );
    },
  );

  test("the body may be the files themselves", async () => {
    const body = () => formData(["a", png(1)], ["b", png(2)], ["c", "text"]);
    const { data } = await submit({ data: z.array(z.file()), dataEncoding: "multipart" }, body());
    expect(data.map(({ size }) => size)).toEqual([1, 2]);
    expect((await submit({ data: z.file(), dataEncoding: "multipart" }, body())).data.size).toBe(1);
  });

  test("a long text field is not cut short", async () => {
    expect((await submit(upload, formData(["note", "x".repeat(2e6)]))).data.note).toHaveLength(2e6);
  });

  test("1,000 parts pass; more, or too many bytes, are a 413", async () => {
    const parts = (count) => `${part('name="note"', "x").repeat(count)}--b--\r\n`;
    expect((await submit(upload, parts(1000), RAW)).status).toBe(201);
    expect((await submit(upload, parts(1001), RAW)).status).toBe(413);
    expect((await submit({ ...upload, maxBodySize: 100 }, parts(9), RAW)).status).toBe(413);
  });

  test.each([
    [part('name="note"', "x"), RAW],
    [part('name="cover"; filename="a"', "cut off"), RAW],
    [`${part('name="note"', "x")}--b\r\nContent-Dis`, RAW],
    [`${part('filename="a"', "x")}--b--`, RAW],
    ["rubbish", RAW],
    ["", RAW],
    ["x", "multipart/form-data"],
  ])("a broken body is a 400 (case %#)", async (body, type) => {
    expect((await submit(upload, body, type)).status).toBe(400);
  });

  test("middleware can read a field before the handler reads the form, over a socket", async () => {
    const peek = (next) => async (request) => {
      const note = (await request.form()).get("note");
      const response = await next(request);
      response.headers.set("x-note", note);
      return response;
    };
    const handler = post("/", { ...upload, middleware: [peek] }, ({ data }) => data.cover.size);
    const server = await serve(new App({ routes: [handler] }), { port: 0 });
    try {
      const response = await fetch(server.url, {
        method: "POST",
        body: formData(["note", "n"], ["cover", png(3)]),
      });
      expect([response.headers.get("x-note"), await response.json()]).toEqual(["n", 3]);
    } finally {
      await server.close();
    }
  });
});

describe("MessagePack", () => {
  test("every kind of value is read", async () => {
    const sizes = [1, 20, 300, 70_000];
    const value = [
      [
        0,
        -1,
        200,
        -200,
        7e4,
        -7e4,
        2 ** 40,
        0.5,
        null,
        true,
        new Date(0),
        new Date(1),
        new Date(-1),
      ],
      sizes.map((size) => ["x".repeat(size), new Uint8Array(size), Array(size).fill(0)]),
      sizes.map((size) => Object.fromEntries(Array.from({ length: size }, (_, at) => [at, 0]))),
    ];
    const { data } = await submit(
      { data: z.unknown(), dataEncoding: "msgpack" },
      encode(value),
      "application/msgpack",
    );
    expect(Buffer.compare(encode(data), encode(value))).toBe(0);
  });

  test("nested false lengths are refused before anything is allocated for them", async () => {
    const body = Buffer.alloc(1e6, Buffer.of(0xdd, 0, 0x0f, 0, 0));
    const options = { data: z.unknown(), dataEncoding: "msgpack" };
    expect((await submit(options, body, "application/msgpack")).status).toBe(400);
  });

  const data = z.object({
    at: z.date(),
    raw: z.instanceof(Uint8Array),
    n: z.int(),
    big: z.bigint(),
  });
  const options = { data, dataEncoding: "msgpack" };

  test("carries dates, bytes and 64-bit integers natively", async () => {
    const value = { at: new Date(5), raw: Buffer.of(1), n: 2n ** 40n, big: 2n ** 63n };
    const body = encode(value, { useBigInt64: true });
    expect((await submit(options, body, "application/x-msgpack")).data).toEqual({
      ...value,
      n: 2 ** 40,
    });
  });

  test.each(
    [[0xc1], [0x81], [0xdd, 0xff, 0xff, 0xff, 0xff], [...Array(300).fill(0x91), 0]].map((each) => [
      each,
    ]),
  )("a broken body is a 400 (case %#)", async (bytes) => {
    expect((await submit(options, Uint8Array.from(bytes), "application/msgpack")).status).toBe(400);
  });
});

test("raw bytes are taken with any content type", async () => {
  const { data } = await submit(
    { data: z.instanceof(Uint8Array) },
    Uint8Array.of(0, 255),
    "image/png",
  );
  expect([...data]).toEqual([0, 255]);
});

test("a stream reaches the handler, and stops at the limit", async () => {
  const options = { data: z.instanceof(ReadableStream), maxBodySize: 5 };
  await using client = await createAsyncTestClient([
    post("/", options, ({ data }) => new Response(data).text()),
  ]);
  expect((await client.post("/", { body: "12345" })).text()).toBe("12345");
  expect((await client.post("/", { body: "123456" })).status).toBe(413);
});

test.each([
  [{ data: z.object({ f: z.file() }) }, 'dataEncoding: "multipart"'],
  [{ data: z.int(), dataEncoding: "form" }, "A form is read into an object"],
  [{ data: z.int(), dataEncoding: "jsno" }, 'Did you mean "json"?'],
  [{ data: z.object({ s: z.instanceof(ReadableStream) }) }, "only be the whole body"],
  [{ data: z.int(), dto: z.int() }, "Make one with dto(schema)"],
])("a body that could never be read fails at construction (case %#)", (options, message) => {
  expect(() => new App({ routes: [post("/", options, () => "")] })).toThrow(message);
});

describe("a form's text", () => {
  const options = { data: z.object({ name: z.string() }), dataEncoding: "form" };
  const FORM = "application/x-www-form-urlencoded";
  const PARTS = "multipart/form-data; boundary=b";
  const part = (...value) =>
    Buffer.concat([
      Buffer.from('--b\r\nContent-Disposition: form-data; name="name"\r\n\r\n'),
      ...value.map((each) => Buffer.from(each)),
      Buffer.from("\r\n--b--\r\n"),
    ]);

  test.each([
    ["name=Jos%E9+%80", `${FORM}; charset=windows-1252`, "José €"],
    ["name=%93%FA%96%7B", `${FORM}; charset=Shift_JIS`, "日本"],
    ["\uFEFFname=Jos%C3%A9\r\n \n", FORM, "José"],
    [Buffer.from("\uFEFFname=Jos%C3%A9", "utf16le"), FORM, "José"],
    [part("a\uFFFDb"), PARTS, "a\uFFFDb"],
  ])("is read in its charset (%#)", async (body, contentType, name) => {
    expect(await submit(options, body, contentType)).toEqual({ status: 201, data: { name } });
  });

  test.each([
    ["name=Jos%E9", FORM, /not UTF-8/],
    ["name=100%", `${FORM}; charset=latin1`, /broken percent escape/],
    [part("Jos", [0xe9]), PARTS, /not valid UTF-8/],
  ])("is never misread (%#)", async (body, contentType, cause) => {
    const detail = expect.stringMatching(cause);
    expect(await submit(options, body, contentType)).toMatchObject({ status: 400, detail });
  });
});
