import { BlockList } from "node:net";
import { App, get, redirect, reply, sse } from "alidade";
import {
  allowedHosts,
  CookieSessionBackend,
  cors,
  csrf,
  rateLimit,
  requestLogging,
  sessions,
  trustProxy,
} from "alidade/middleware";
import { createAsyncTestClient } from "alidade/testing";
import { createParser } from "eventsource-parser";
import fc from "fast-check";
import { expect, test } from "vitest";
import { lookUpReference } from "../../core/openapi/reading.ts";
import { fitReason } from "../../core/websocket/messages.ts";

const check = (...parts) => fc.assert(fc.asyncProperty(...parts), { seed: 1, numRuns: 100 });
const madeOf = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 6 });
const anyText = fc.oneof(
  fc.string({ unit: "binary", maxLength: 6 }),
  madeOf("\r", "\n", " ", ":", ";", "=", '"', "%", "~", "/", "0", "1", "data"),
);
const secret = "s".repeat(32);

/** Gives the function that sends a GET to an app of this one handler. */
function asking(fn, options = {}) {
  const app = new App({ routes: [get(["/", "/{rest:path}"], fn)], ...options });
  return (headers = {}, path = "/") => app.fetch(`http://app${path}`, { headers });
}

test("a cookie comes back whole, whatever stands beside it", () => {
  let value;
  const ask = asking(({ request }) => reply([request.cookies.kept], { cookies: { kept: value } }));
  const junk = madeOf(";", "=", '"', "%", " ", ",", "x", "\xe9");
  return check(anyText, junk, junk, async (text, before, after) => {
    value = text;
    const [pair] = (await ask()).headers.get("set-cookie").split(";");
    expect(await (await ask({ cookie: `${before}; ${pair}; ${after}` })).json()).toEqual([text]);
  });
});

test("a redirect is printable ASCII that decodes to its text", () => {
  let location;
  const ask = asking(() => redirect(location));
  const unescaped = anyText.filter((text) => !/%[\da-f]{2}/i.test(text));
  return check(unescaped, async (text) => {
    location = `/x${text}`;
    const sent = (await ask()).headers.get("location");
    expect([decodeURIComponent(sent), /^[!-~]+$/.test(sent)]).toEqual([location, true]);
  });
});

test("events reach another parser as they were sent", () => {
  let sent;
  const ask = asking(() => sse(sent));
  const event = fc.record({ data: anyText, comment: anyText, id: madeOf("a", " ", ":") });
  return check(fc.array(event, { maxLength: 3 }), async (events) => {
    sent = events;
    const received = [];
    createParser({ onEvent: (each) => received.push(each) }).feed(await (await ask()).text());
    expect(received).toEqual(
      events.map(({ data, id }) => ({ data: data.replace(/\r\n?/g, "\n"), id })),
    );
  });
});

test("If-None-Match gives a 304 exactly when one of its tags is the reply's", () => {
  const ask = asking(() => "", { etag: "a," });
  const tag = fc.tuple(
    fc.constantFrom("", "W/"),
    fc.oneof(fc.constant("a,"), madeOf("a", ",", "*")),
  );
  return check(
    fc.array(tag, { maxLength: 3 }),
    fc.constantFrom(",", " , "),
    async (tags, comma) => {
      const held = tags.map(([weak, value]) => `${weak}"${value}"`).join(comma);
      const { status } = await ask({ "if-none-match": held });
      expect(status).toBe(tags.some(([, value]) => value === "a,") ? 304 : 200);
    },
  );
});

const hostLike = fc
  .tuple(madeOf("a", "a.", "a.", "@", "/"), fc.constantFrom("shop.test", "SHOP.test", "shopxtest"))
  .chain((parts) =>
    fc.constantFrom("", "", ":80", ".evil.test", "@evil.test").map((end) => parts.join("") + end),
  );

test("a host or an origin passes a wildcard exactly when a URL parser puts it below that name", () => {
  const askHost = asking(() => "", { middleware: [allowedHosts(["*.shop.test"])] });
  const askCors = asking(() => "", {
    middleware: [cors({ allowOrigins: ["https://*.shop.test"] })],
  });
  return check(hostLike, async (host) => {
    const origin = `https://${host}`;
    const url = URL.canParse(origin) && !/[@/]/.test(host) ? new URL(origin) : undefined;
    const isBelow = url?.hostname.endsWith(".shop.test") ?? false;
    expect((await askHost({ host })).ok).toBe(isBelow);
    const isGranted = (await askCors({ origin })).headers.has("access-control-allow-origin");
    expect(isGranted).toBe(isBelow && url.origin === origin && url.port === "");
  });
});

test("what a client wrote in X-Forwarded-For never replaces what the proxy added", () => {
  const ask = asking(({ request }) => request.client.host, {
    middleware: [trustProxy({ hops: 1 })],
  });
  const written = fc.oneof(
    fc.ipV4().chain((ip) => fc.constantFrom([ip, ip], [ip, `${ip}:80`])),
    fc.ipV6().chain((ip) => fc.constantFrom([ip, ip], [ip, `[${ip}]:80`])),
  );
  return check(madeOf("1.1.1.1", ",", " ", "[", "x"), written, async (forged, [ip, text]) => {
    fc.pre(!/(^|[.:])0\d+(\.|$)/.test(ip));
    expect(await (await ask({ "x-forwarded-for": `${forged}, ${text}` })).text()).toBe(ip);
  });
});

test("two IPv6 addresses share a rate limit exactly when they share a /64", () => {
  const group = fc.constantFrom("0", "0", "0", "A");
  const full = fc.array(group, { minLength: 8, maxLength: 8 }).map((groups) => groups.join(":"));
  const address = fc.oneof(
    full,
    full.map((it) => new URL(`http://[${it}]`).hostname.slice(1, -1)),
  );
  return check(address, address, async (first, second) => {
    const middleware = [trustProxy({ hops: 1 }), rateLimit({ limit: 1, per: "day" })];
    const ask = asking(() => "", { middleware, openapi: null });
    const network = new BlockList();
    network.addSubnet(first, 64, "ipv6");
    await ask({ "x-forwarded-for": first });
    const { status } = await ask({ "x-forwarded-for": second });
    expect(status).toBe(network.check(second, "ipv6") ? 429 : 200);
  });
});

test("a session of any size comes back from its cookies, after one of any other", async () => {
  const middleware = [sessions({ backend: new CookieSessionBackend({ secret }) })];
  let next;
  const swap = get("/", ({ request }) => {
    const { text } = request.session;
    request.session.text = next;
    return [text];
  });
  await using client = await createAsyncTestClient([swap], { middleware });
  await check(anyText, fc.integer({ min: 0, max: 10_000 }), async (text, size) => {
    const before = next;
    next = text.padEnd(size, "x");
    expect((await client.get("/")).json()).toEqual([before ?? null]);
  });
});

test("a CSRF cookie with any character changed, added or dropped is replaced", async () => {
  const ask = asking(() => "", { middleware: [csrf({ secret })] });
  const [, token] = /=([^;]+)/.exec((await ask()).headers.get("set-cookie"));
  await check(
    fc.nat(token.length),
    fc.nat(1),
    madeOf(".", "1", "A", "="),
    async (at, cut, added) => {
      const changed = token.slice(0, at) + added + token.slice(at + cut);
      const { headers } = await ask({ cookie: `csrftoken=${changed}` });
      expect(headers.has("set-cookie")).toBe(changed !== token);
    },
  );
});

test("a cached body comes back byte for byte", () => {
  let made;
  const app = new App({ routes: [get("/", { cache: true }, () => made)] });
  let count = 0;
  return check(fc.oneof(anyText, fc.uint8Array()), async (body) => {
    const url = `http://app/?n=${count++}`;
    made = body;
    await app.fetch(url);
    made = "not cached";
    expect(Buffer.from(await (await app.fetch(url)).arrayBuffer())).toEqual(Buffer.from(body));
  });
});

test("a secret in a query or a Referer is never logged, whatever surrounds it", () => {
  let line;
  const write = (fields) => (line = JSON.stringify(fields));
  const logger = { debug: write, info: write, warn: write, error: write };
  const middleware = [requestLogging({ logger, requestFields: ["query", "headers"] })];
  const ask = asking(() => "", { middleware });
  const junk = madeOf("a", "=", "&", "?", "%", "+");
  const name = fc.constantFrom("token", "API_KEY", "user%5Bpassword%5D");
  return check(junk, name, junk, async (before, key, after) => {
    const path = `/?${before}&${key}=hunter2${after}`;
    await ask({ referer: `http://app${path}` }, path);
    expect([line.includes("hunter2"), line.includes("*****")]).toEqual([false, true]);
  });
});

test("a close reason is cut to the longest start that fits a frame", () =>
  check(
    fc.array(fc.constantFrom("a", "ż", "€", "😀"), { maxLength: 80, size: "max" }),
    async (all) => {
      const starts = ["", ...all.map((_, at) => all.slice(0, at + 1).join(""))];
      expect(fitReason(all.join(""))).toBe(starts.findLast((it) => Buffer.byteLength(it) <= 123));
    },
  ));

test("a reference finds a key of any name, and none that is inherited", () =>
  check(fc.oneof(anyText, fc.constantFrom("constructor", "__proto__")), async (key) => {
    const reference = `#/a/${encodeURIComponent(key.replaceAll("~", "~0").replaceAll("/", "~1"))}`;
    expect(lookUpReference({ a: { [key]: 1 } }, reference)).toBe(1);
    expect(() => lookUpReference({ a: {} }, reference)).toThrow("has nothing at");
  }));
