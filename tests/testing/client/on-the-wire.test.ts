import { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import zlib from "node:zlib";
import { AsyncTestClient, RequestFactory } from "alidade/testing";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { listening } from "./listening.ts";

/** Tells what it got, after setting the cookies in `set` and unless `to` redirects. */
async function echo(request, response) {
  const query = new URL(request.url, "http://echo").searchParams;
  response.setHeader("set-cookie", query.getAll("set"));
  if (query.has("to")) return response.writeHead(302, { location: query.get("to") }).end();
  const { url, headers, rawHeaders } = request;
  response.end(JSON.stringify({ url, headers, rawHeaders, body: await text(request) }));
}

async function open(options?, target = echo) {
  const client = await AsyncTestClient.open(target, options);
  onTestFinished(() => client.close());
  return client;
}

const sent = async (options, clientOptions?) =>
  (await (await open(clientOptions)).post("/", options)).json();

describe("fields", () => {
  test("given as text go as written, but for what a URL cannot hold", async () => {
    const { url, body } = await sent({ query: "?a=%ff&b&c=é #", form: "a=%ff&b=x%20y" });
    expect([url, body]).toEqual(["/?a=%ff&b&c=%C3%A9%20%23", "a=%ff&b=x%20y"]);
  });

  const form = new FormData();
  form.set("a", "1");

  test.each([[new Map([["a", 1]])], [[["a", "1"]]], [form], [new URLSearchParams("a=1")]])(
    "given as pairs are not lost (%#)",
    async (pairs) => {
      expect(await sent({ query: pairs, form: pairs })).toMatchObject({
        url: "/?a=1",
        body: "a=1",
      });
      expect((await sent({ multipart: pairs })).body).toContain('name="a"\r\n\r\n1\r\n');
    },
  );

  test("may hold a URL", async () => {
    const query = { next: new URL("http://a.invalid/") };
    expect((await sent({ query })).url).toBe("/?next=http%3A%2F%2Fa.invalid%2F");
  });

  test.each([
    [{ query: { f: new Set([1]) } }, "Set"],
    [{ form: { f: new File(["x"], "x.txt") } }, "File"],
    [{ form: { f: Buffer.from("x") } }, "Buffer"],
    [{ multipart: { f: Readable.from(["x"]) } }, "Readable"],
  ])("that JSON would garble are refused (%#)", async (options, kind) => {
    await expect(sent(options)).rejects.toThrow(`The field "f" cannot hold a ${kind}.`);
  });
});

describe("bodies", () => {
  test("bytes may come in any form", async () => {
    const { buffer } = new TextEncoder().encode("abcd");
    expect((await sent({ body: new DataView(buffer, 1, 2) })).body).toBe("bc");
    expect((await sent({ multipart: { f: buffer } })).body).toMatch(/filename="f"[^]*\nabcd\r/);
  });

  test.each(["multipart/form-data", "multipart/mixed"])("%s gets its boundary", async (type) => {
    const { headers, body } = await sent({
      multipart: { a: 1 },
      headers: { "Content-Type": type },
    });
    expect(headers["content-type"]).toBe(`${type}; boundary=${/^--(.*)/.exec(body)[1]}`);
  });

  test("a client's own JSON type is kept for JSON, and only for that", async () => {
    const own = { headers: { "content-type": "application/vnd.api+json" } };
    const typeOf = async (options) => (await sent(options, own)).headers["content-type"];
    expect(await typeOf({ json: 1 })).toBe("application/vnd.api+json");
    expect(await typeOf({ form: {} })).toBe("application/x-www-form-urlencoded");
  });

  test.runIf(zlib.zstdCompressSync)("Zstandard is undone", async () => {
    const packed = zlib.zstdCompressSync("squeezed");
    const target = (_, response) => response.setHeader("content-encoding", "zstd").end(packed);
    expect((await (await open({}, target)).get("/")).text()).toBe("squeezed");
  });
});

describe.each([
  ["in-process", () => echo],
  ["by socket", () => listening(echo)],
])("%s", (_, target) => {
  test.each([{ expect: "100-continue" }, { "keep-alive": "timeout=5" }, { upgrade: "h2c" }])(
    "%j is sent",
    async (headers) => {
      const client = await open({}, await target());
      const response = await client.post("/", { headers, body: "hi" });
      expect(response.json()).toMatchObject({ headers, body: "hi" });
    },
  );

  test("a length with no body is left out", async () => {
    const client = await open({}, await target());
    const response = await client.get("/", { headers: { "content-length": 5 } });
    expect(response.json().headers).not.toHaveProperty("content-length");
  });

  test("__proto__ is a name like any other", async () => {
    const client = await open({}, await target());
    const [flat, nested] = JSON.parse('[{"__proto__":"x"},{"__proto__":{"polluted":1}}]');
    const post = async (options) => (await client.post("/", options)).json();
    const got = await post({ query: flat, headers: flat, cookies: flat, json: nested });
    expect(got).toMatchObject({ url: "/?__proto__=x", body: '{"__proto__":{"polluted":1}}' });
    expect(got.rawHeaders.join(" ")).toMatch(/ __proto__ x .*cookie __proto__=x/);
    expect((await post({ form: nested })).body).toBe("__proto__=%7B%22polluted%22%3A1%7D");
    expect((await post({ multipart: nested })).body).toContain('name="__proto__"');

    const response = await client.get("/", { query: { set: "__proto__=y" } });
    for (const cookies of [response.cookies, client.cookies.all()]) {
      expect(Object.entries(cookies)).toEqual([["__proto__", "y"]]);
    }
    expect({}.polluted).toBeUndefined();
  });
});

describe("a URL's credentials", () => {
  const basic = `Basic ${btoa(":p@ss")}`;

  test("are sent from a request's own URL, and by the factory", async () => {
    const response = await (await open()).get("http://:p%40ss@shop.test/");
    expect([response.json().headers.authorization, response.url]).toEqual([
      basic,
      "http://shop.test/",
    ]);
    const factory = new RequestFactory({ baseUrl: "http://:p%40ss@shop.test" });
    expect(factory.get().headers.get("authorization")).toBe(basic);
  });

  test("and its query is refused, not dropped", async () => {
    await expect(open({ baseUrl: "http://shop.test/?key=1" })).rejects.toThrow("have a query");
  });
});

describe("cookies", () => {
  test("Max-Age counts from the setting, however often the cookie is used", async () => {
    const client = await open();
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    await client.get("/", {
      query: { set: ["a=1; Max-Age=60", `b=2; Max-Age=${"9".repeat(20)}`] },
    });
    const seen = [];
    for (let step = 0; step < 3; step++) {
      vi.advanceTimersByTime(25_000);
      seen.push((await client.get("/")).json().headers.cookie);
    }
    expect(seen).toEqual(["a=1; b=2", "a=1; b=2", "b=2"]);
  });

  test.each(["/caf%C3%A9", "/a%20b", "/a%2Fb", "/%ff"])("Path=%s matches", async (path) => {
    const client = await open();
    await client.get("/", { query: { set: `a=1; Path=${path}` } });
    expect((await client.get(`${path}/x`)).json().headers.cookie).toBe("a=1");
  });

  test("a prefixed name can be planted, and one that the jar refuses is an error", async () => {
    const client = await open({ baseUrl: "https://shop.test", cookies: { "__Host-id": "7" } });
    expect((await client.get("/")).json().headers.cookie).toBe("__Host-id=7");
    expect(() => client.cookies.set("a", "1", { domain: "other.test" })).toThrow("would not take");
  });

  test("those that a redirect sets or clears replace the request's own", async () => {
    const client = await open({ followRedirects: true });
    const query = { set: ["id=new", "flash=; Max-Age=0"], to: "/" };
    const cookies = { id: "old", flash: "1", theme: "dark" };
    const response = await client.get("/", { query, cookies });
    expect(response.json().headers.cookie).toBe("theme=dark; id=new");
  });
});

test.each([
  [Buffer.from("/é").toString("latin1"), "/%C3%A9"],
  ["/é", "/%E9"],
])("the bytes of the location %s are kept", async (to, url) => {
  const client = await open({ followRedirects: true });
  expect((await client.get("/", { query: { to } })).json().url).toBe(url);
});

test("client.fetch has a status text, a URL on its clones, and omits cookies if told to", async () => {
  const client = await open({ cookies: { a: "1" } });
  const response = await client.fetch("/", { credentials: "omit" });
  expect([response.statusText, response.clone().url]).toEqual(["OK", `${client.baseUrl}/`]);
  expect((await response.json()).headers).not.toHaveProperty("cookie");
});
