import { App, get, HttpException, reply, route, stream } from "alidade";
import { AsyncTestClient, createAsyncTestClient, formatTrace } from "alidade/testing";
import "alidade/testing/vitest";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parseReference } from "../../testing/load-app.ts";

const check = (property) => fc.assert(property, { seed: 1, numRuns: 100 });
const text = fc.oneof(fc.string(), fc.string({ unit: "binary", maxLength: 6 }));
const pairs = (name) => fc.array(fc.tuple(name, text), { maxLength: 4 });

/** A fetch handler, so that the Web's own parsers judge what the client wrote. */
async function judgedByTheWeb() {
  const seen = {};
  const client = await AsyncTestClient.open(async (request) => {
    seen.form = request.method === "POST" ? [...(await request.formData())] : [];
    return new Response();
  });
  return { client, seen };
}

test("a path and its query can always be sent, and decode to what was written", async () => {
  await using client = await createAsyncTestClient([]);
  const path = text.filter((it) => !/[%?#]/.test(it));
  await check(
    fc.asyncProperty(path, pairs(text), async (rest, query) => {
      const { url } = await client.get(`/${rest}#fragment`, { query });
      expect(url).toMatch(/^[!"$-~]+$/);
      const [written, search] = url.slice(client.baseUrl.length).split("?");
      expect(decodeURIComponent(written)).toBe(`/${rest}`);
      expect([...new URLSearchParams(search)]).toEqual(query);
    }),
  );
});

test("a multipart body reads back as its fields, and a name cannot add a header", async () => {
  const { client, seen } = await judgedByTheWeb();
  await using _ = client;
  const name = fc.stringMatching(/^[a-z][a-z"\r\n;=é ]{0,8}$/);
  const value = fc.oneof(text, fc.constant("\r\n--\r\n")).filter((it) => !it.startsWith("\uFEFF"));
  await check(
    fc.asyncProperty(name, name, value, async (field, filename, content) => {
      const multipart = { [field]: [content, new File([content], filename)] };
      await client.post("/", { multipart });
      const [first, [key, file]] = seen.form;
      expect([first, key, file.name]).toEqual([[field, content], field, filename]);
      expect(await file.text()).toBe(content);
    }),
  );
});

test("events are the same with any line ending, however the bytes are cut", async () => {
  let chunks;
  const feed = get("/", () => stream(chunks, { mediaType: "text/event-stream" }));
  await using client = await createAsyncTestClient(feed);
  const line = text.map((it) => it.replace(/[\r\n]/g, ""));
  const events = fc.array(fc.array(line, { minLength: 1, maxLength: 3 }), { maxLength: 3 });
  const ending = fc.constantFrom("\n", "\r", "\r\n");
  const size = fc.integer({ min: 1, max: 9 });
  await check(
    fc.asyncProperty(
      events,
      ending,
      size,
      fc.constantFrom("", "\uFEFF"),
      async (all, end, n, bom) => {
        const written = all.map((lines) => lines.map((it) => `data: ${it}${end}`).join("") + end);
        const bytes = Buffer.from(bom + written.join(""));
        chunks = [];
        for (let at = 0; at < bytes.length; at += n) chunks.push(bytes.subarray(at, at + n));
        const received = [];
        for await (const { data } of await client.sse("/")) received.push(data);
        expect(received).toEqual(all.map((lines) => lines.join("\n")));
      },
    ),
  );
});

test("a redirect leads where the URL standard says, and never to another origin", async () => {
  const anywhere = route(["/", "/{rest:path}"], { methods: ["GET"] }, ({ request }) => {
    const location = request.headers.get("x-to");
    return request.path === "/from/here" ? reply("", { status: 302, headers: { location } }) : "";
  });
  await using client = await createAsyncTestClient(anywhere, { followRedirects: true });
  const piece = fc.constantFrom(..."/ \\ .. a ? # @ : %2e http: testserver.local".split(" "));
  await check(
    fc.asyncProperty(fc.array(piece, { minLength: 1, maxLength: 6 }), async (pieces) => {
      const to = pieces.join("");
      const wanted = URL.parse(to, `${client.baseUrl}/from/here`);
      fc.pre(!/^\/+from\/+here\/*$/.test(wanted?.pathname ?? ""));
      const { url } = await client.get("/from/here", { headers: { "x-to": to } });
      const isOwn = wanted?.origin === client.baseUrl;
      expect(url).toBe(client.baseUrl + (isOwn ? wanted.pathname + wanted.search : "/from/here"));
    }),
  );
});

test("a cookie's value comes back from the jar, and reaches the app, as it was set", async () => {
  await using client = await createAsyncTestClient(get("/", ({ request }) => [request.cookies.a]));
  await check(
    fc.asyncProperty(text, async (value) => {
      client.cookies.set("a", value);
      expect([client.cookies.get("a"), ...(await client.get("/")).json()]).toEqual([value, value]);
    }),
  );
});

test("nothing that a server says can steer the terminal that shows a failure", async () => {
  let said;
  const app = new App({
    routes: [
      get("/text", () => reply(said, { headers: { "x-note": "\x9b2J" } })),
      get("/error", () => {
        throw new HttpException(said, { status: 500 });
      }),
    ],
  });
  await using client = await AsyncTestClient.open(app, { trace: true, logErrors: false });
  const messageOf = (call) => (async () => call())().then(expect.unreachable, (it) => it.message);
  const nasty = fc.constantFrom(..."\x1b\x07\b\r\n\x7f\x9b\u202e\u2028a".split(""));
  await check(
    fc.asyncProperty(fc.string({ unit: nasty }), async (generated) => {
      said = `x${generated}`;
      const [plain, failed] = [await client.get("/text"), await client.get("/error")];
      const trace = formatTrace(failed.trace);
      expect(trace.split("\n")).toHaveLength(failed.trace.steps.length);
      const messages = [
        await messageOf(() => plain.json()),
        await messageOf(() => client.sse("/text")),
        await messageOf(() => expect(plain).toHaveHeader("x-note", "other")),
        await messageOf(() => expect(failed).toHaveStatus(200)),
      ];
      expect([trace, ...messages].join()).not.toMatch(/[^\P{Cc}\n\t]|[\u202e\u2028]/u);
    }),
  );
});

test("a reference splits into the file and the export that it was made of", async () => {
  const file = fc.stringMatching(/^([A-Z]:\\|\.\/|\/)[\w é:\\/-]{0,10}\.ts$/);
  const name = fc.option(fc.stringMatching(/^[a-z$_é][\w$]{0,6}$/), { nil: undefined });
  await check(
    fc.property(file, name, (path, exported) => {
      const reference = exported ? `${path}:${exported}` : path;
      expect(parseReference(reference)).toEqual({ file: path, name: exported });
    }),
  );
});
