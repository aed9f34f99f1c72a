import { Readable } from "node:stream";
import { del, get, HttpResponse, post, redirect, reply, sse, stream } from "alidade";
import { createAsyncTestClient } from "alidade/testing";
import { describe, expect, test, vi } from "vitest";
import { z } from "zod";

async function sent(result, options = {}, request = {}) {
  await using client = await createAsyncTestClient([get("/", options, () => result)]);
  return await client.get("/", { followRedirects: false, ...request });
}

test.each([
  ["héllo", "text/plain; charset=utf-8", "héllo"],
  ["", "text/plain; charset=utf-8", ""],
  [Buffer.from("raw"), "application/octet-stream", "raw"],
  [{ at: new Date(0), n: 1n }, "application/json", '{"at":"1970-01-01T00:00:00.000Z","n":"1"}'],
  [0, "application/json", "0"],
  [false, "application/json", "false"],
  [null, "application/json", "null"],
  [undefined, null, ""],
])("%o goes as %s", async (value, mediaType, text) => {
  const response = await sent(value);
  expect([response.headers.get("content-type"), response.text()]).toEqual([mediaType, text]);
  expect(response.headers.get("content-length")).toBe(String(Buffer.byteLength(text)));
});

test("the default status follows the method, and a 204 sends nothing", async () => {
  await using client = await createAsyncTestClient([post("/", () => "made"), del("/", () => true)]);
  const deleted = await client.delete("/");
  expect([(await client.post("/")).status, deleted.status]).toEqual([201, 204]);
  expect([deleted.text(), [...deleted.headers]]).toEqual(["", []]);
});

test("mediaType labels the body, and a declared string in JSON is quoted", async () => {
  expect((await sent("<p>", { mediaType: "text/html" })).headers.get("content-type")).toBe(
    "text/html",
  );
  expect((await sent("hi", { mediaType: "application/json", returns: z.string() })).text()).toBe(
    '"hi"',
  );
});

test("returns cuts a reply's content too, and another status is cut by its own type", async () => {
  const options = {
    returns: z.object({ nick: z.string() }),
    responses: { 409: z.object({ taken: z.string() }) },
  };
  const content = { nick: "a", taken: "b", pin: 1 };
  expect((await sent(reply(content, { status: 202 }), options)).json()).toEqual({ nick: "a" });
  expect((await sent(reply(content, { status: 409 }), options)).json()).toEqual({ taken: "b" });
});

test("a constant reply can be sent again and again; a constant HttpResponse cannot", async () => {
  const [constant, response] = [reply("ok", { cookies: { a: "1" } }), new HttpResponse("ok")];
  await using client = await createAsyncTestClient([
    get("/reply", () => constant),
    get("/response", () => response),
  ]);
  await client.get("/reply");
  expect((await client.get("/reply")).headers.getSetCookie()).toHaveLength(1);
  await client.get("/response");
  await expect(client.get("/response")).rejects.toThrow(/sent only once/);
});

test("a mistyped option of a reply is refused, not ignored", () => {
  const options = { header: { a: "b" } };
  for (const make of [reply, stream, sse, redirect]) {
    expect(() => make(["a"], options)).toThrow(/no option "header".*"headers"/);
  }
  expect(() => reply(reply("a"), options)).toThrow(/no option "header"/);
});

test("a header whose value is null is left out, like one that is undefined", () => {
  const { headers } = new HttpResponse("", { headers: { a: null, b: undefined, c: 0 } });
  expect([...headers]).toEqual([["c", "0"]]);
});

test("a Web Response keeps its status, headers and each cookie, and gains the layers' headers", async () => {
  const headers = [
    ["set-cookie", "a=1"],
    ["set-cookie", "b=2"],
  ];
  const response = await sent(new Response("web", { status: 418, headers }), {
    responseHeaders: { "x-a": "1" },
  });
  expect([response.status, response.text(), response.headers.get("x-a")]).toEqual([
    418,
    "web",
    "1",
  ]);
  expect(response.headers.getSetCookie()).toEqual(["a=1", "b=2"]);
});

describe("text stays text", () => {
  test("in a redirect", async () => {
    const response = await sent(redirect("/ż?a=%20 b\r\nx: y", { status: 303 }));
    expect([response.status, response.headers.get("location")]).toEqual([
      303,
      "/%C5%BC?a=%20%20b%0D%0Ax:%20y",
    ]);
    expect(() => redirect("/", { status: 200 })).toThrow(RangeError);
  });

  test("in a cookie", async () => {
    const response = await sent(reply("", { cookies: { a: "x; Secure\r\n" } }));
    expect(response.headers.getSetCookie()).toEqual([
      "a=x%3B%20Secure%0D%0A; Path=/; SameSite=Lax",
    ]);
  });

  test("in a header, by refusing it", async () => {
    await expect(sent(reply("", { headers: { "x-a": "1\r\nx-b: 2" } }))).rejects.toThrow(/x-a/);
  });
});

describe("etag", () => {
  const holding = (tag) => ({ headers: { "if-none-match": tag } });

  test("a hash of the body gives a 304 to a client that holds it", async () => {
    const tag = (await sent("one", { etag: true })).headers.get("etag");
    const again = await sent(
      "one",
      { etag: true, cacheControl: "no-cache" },
      holding(`"other", W/${tag}`),
    );
    expect([again.status, again.text(), again.headers.get("cache-control")]).toEqual([
      304,
      "",
      "no-cache",
    ]);
    expect((await sent("two", { etag: true }, holding(tag))).status).toBe(200);
  });

  test.each([
    ['"v0", "v1"', 200],
    ["*", 200],
    ['"v0"', 412],
    ['W/"v1"', 412],
  ])("If-Match: %s gives %i", async (tags, status) => {
    const response = await sent("one", { etag: "v1" }, { headers: { "if-match": tags } });
    expect(response.status).toBe(status);
  });

  test("a fixed one is quoted, and is not put on a failure", async () => {
    expect((await sent("", { etag: { value: "v1", weak: true } })).headers.get("etag")).toBe(
      'W/"v1"',
    );
    const failure = await sent(
      reply("", { status: 404 }),
      { etag: "v1", cacheControl: "public" },
      holding("*"),
    );
    expect([
      failure.status,
      failure.headers.has("etag"),
      failure.headers.has("cache-control"),
    ]).toEqual([404, false, false]);
  });
});

describe("streams", () => {
  async function* letters() {
    yield* ["a", Buffer.from("b")];
  }

  test.each([
    ["a generator function", () => stream(letters)],
    ["a list", () => stream(["a", "b"])],
    ["a bare generator", letters],
    ["a Node stream", () => Readable.from(letters())],
    ["a Blob", () => new Blob(["ab"])],
  ])("%s is streamed", async (_, make) => {
    expect((await sent(make())).text()).toBe("ab");
  });

  test("one that is never sent is still closed", async () => {
    const source = Readable.from(letters());
    const cancel = vi.fn();
    const replace = (next) => async (connection) => (await next(connection), reply("other"));
    await using client = await createAsyncTestClient([
      get("/head", () => stream(source)),
      get(
        "/replaced",
        { middleware: [replace] },
        () => new Response(new ReadableStream({ cancel })),
      ),
    ]);
    await client.head("/head");
    await client.get("/replaced");
    expect([source.destroyed, cancel.mock.calls.length]).toEqual([true, 1]);
  });

  test("a chunk that is neither text nor bytes is an error", async () => {
    await expect(sent(stream([{}]))).rejects.toThrow(/strings or bytes/);
  });

  test("events are framed, line by line, and their data is cut by returns", async () => {
    const events = [
      "a\r\nb",
      { event: "sold", id: 7, retryMs: 500, data: { nick: "a", pin: 1 } },
      { comment: "hi" },
      "",
    ];
    const response = await sent(sse(events), { returns: z.object({ nick: z.string() }) });
    expect(response.headers.get("content-type")).toBe("text/event-stream");
    expect(response.text()).toBe(
      'data: a\ndata: b\n\nevent: sold\nid: 7\nretry: 500\ndata: {"nick":"a"}\n\n: hi\n\ndata: \n\n',
    );
  });

  test("an event cannot smuggle a field, or silently lose one", async () => {
    await expect(sent(sse([{ event: "a\ndata: forged" }]))).rejects.toThrow(/line break/);
    await expect(sent(sse([{ title: "Emma" }]))).rejects.toThrow(/no field "title"/);
  });
});
