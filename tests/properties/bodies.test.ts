import { encode } from "@msgpack/msgpack";
import { App, post } from "alidade";
import fc from "fast-check";
import { expect, test } from "vitest";
import { z } from "zod";

const check = (property, numRuns = 150) => fc.assert(property, { seed: 1, numRuns });
const madeOf = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 12 });
const anyText = fc.string({ unit: "binary", maxLength: 6 });

const FORM = "application/x-www-form-urlencoded";
const PARTS = "multipart/form-data; boundary=b";

let received;
const keep = (value) => void (received = value);
const reading = (path, options) =>
  post(path, { data: z.unknown(), ...options }, ({ data }) => keep(data));
const app = new App({
  routes: [
    reading("/json"),
    reading("/msgpack", { dataEncoding: "msgpack" }),
    reading("/shallow/json", { maxNesting: 3 }),
    reading("/shallow/msgpack", { dataEncoding: "msgpack", maxNesting: 3 }),
    post("/form", async ({ request }) => keep([...(await request.form())])),
    post("/query", ({ request }) => keep([...request.query])),
  ],
});

/** What the handler got, or `{ refused }` with the status. */
async function send(path, body, type) {
  const init = { method: "POST", body, headers: { "content-type": type }, duplex: "half" };
  const { status } = await app.fetch(`http://app${path}`, init);
  return status === 201 ? received : { refused: status };
}

/** Values of one name come together, and keep their order. */
const byName = (pairs) => pairs.toSorted(([a], [b]) => Number(a > b) - Number(a < b));

test("a query and a form are read as URLSearchParams reads them, or refused if it would guess", () =>
  check(
    fc.asyncProperty(
      madeOf("a", "b", "=", "&", "+", "%2B", "%26", "%C5", "%BC", "%"),
      async (text) => {
        const pairs = [...new URLSearchParams(text)];
        const isBroken = /%(?![\da-f]{2})/i.test(text) || pairs.flat().join().includes("\uFFFD");
        for (const read of [
          await send(`/query?${text}`, "", FORM),
          await send("/form", text, FORM),
        ]) {
          expect(isBroken ? read : byName(read)).toEqual(
            isBroken ? { refused: 400 } : byName(pairs),
          );
        }
      },
    ),
    300,
  ));

test("in a legacy charset, a byte is the same character whether or not it is escaped", () =>
  check(
    fc.asyncProperty(
      fc.array(fc.tuple(fc.integer({ min: 0xa0, max: 0xff }), fc.boolean())),
      async (all) => {
        const written = all.map(([byte, isEscaped]) =>
          isEscaped ? `%${byte.toString(16)}` : String.fromCharCode(byte),
        );
        const body = Buffer.from(`a=${written.join("")}`, "latin1");
        const text = new TextDecoder("iso-8859-2").decode(Uint8Array.from(all, ([byte]) => byte));
        expect(await send("/form", body, `${FORM}; charset=iso-8859-2`)).toEqual([["a", text]]);
      },
    ),
  ));

test("JSON is the same in UTF-8 and UTF-16, with a byte order mark or without", () => {
  const encodings = [
    (text) => Buffer.from(text),
    (text) => Buffer.from(text, "utf16le"),
    (text) => Buffer.from(text, "utf16le").swap16(),
  ];
  const forms = fc.tuple(fc.constantFrom(...encodings), fc.constantFrom("", "\uFEFF"));
  return check(
    fc.asyncProperty(
      fc.json({ stringUnit: "binary", maxDepth: 2 }),
      forms,
      async (json, [write, mark]) => {
        const read = await send("/json", write(mark + json), "application/json");
        expect(JSON.stringify(read)).toBe(JSON.stringify(JSON.parse(json)));
      },
    ),
  );
});

test("nesting is judged as the parsed value would be, whatever the strings hold", () => {
  const depthOf = (value) =>
    typeof value === "object" && value ? 1 + Math.max(0, ...Object.values(value).map(depthOf)) : 0;
  const string = fc.oneof(madeOf("[", "]", "{", "}", "\\", '"', "aaaaaaaa"), anyText);
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 6 },
      fc.oneof(string, fc.integer(), fc.array(fc.nat(), { minLength: 16 })),
      fc.array(tie("value"), { maxLength: 3 }),
      fc.dictionary(string, tie("value"), { maxKeys: 3, noNullPrototype: true }),
    ),
  }));
  return check(
    fc.asyncProperty(value, async (sent) => {
      const wanted = depthOf(sent) > 3 ? { refused: 400 } : sent;
      expect(await send("/shallow/json", JSON.stringify(sent), "application/json")).toEqual(wanted);
      expect(await send("/shallow/msgpack", encode(sent), "application/msgpack")).toEqual(wanted);
    }),
    200,
  );
});

test("a MessagePack string is read exactly when it is UTF-8", () => {
  const bytes = fc.array(fc.constantFrom(0x61, 0xc5, 0xbc, 0xc0, 0xed, 0xa0, 0xf0), {
    maxLength: 4,
  });
  return check(
    fc.asyncProperty(bytes, fc.boolean(), async (text, isShort) => {
      const head = isShort ? [0xa0 + text.length] : [0xda, 0, text.length];
      const decoded = Buffer.from(text).toString();
      expect(
        await send("/msgpack", Buffer.from([...head, ...text]), "application/msgpack"),
      ).toEqual(decoded.includes("\uFFFD") ? { refused: 400 } : decoded);
    }),
  );
});

test("a multipart form comes back as the platform wrote it, however it is cut into chunks", () => {
  const name = madeOf("a", "ż", '"', ";", " ", "=", "\r\n", "%");
  const text = fc.oneof(madeOf("a", "\r\n", "--", "\uFEFF", "\uFFFD", "😀"));
  const file = fc
    .tuple(madeOf("\r", "\n", "-", "ż"), name)
    .map(([content, stem]) => new File([content], `${stem}.png`, { type: "image/png" }));
  const described = ([key, it]) =>
    typeof it === "string" ? [key, it] : it.text().then((all) => [key, it.name, it.type, all]);
  const entries = fc.array(fc.tuple(name, fc.oneof(text, file)), { minLength: 1, maxLength: 4 });
  return check(
    fc.asyncProperty(entries, fc.integer({ min: 20, max: 200 }), async (sent, size) => {
      const form = new FormData();
      for (const [key, value] of sent) form.append(key, value);
      const written = new Response(form);
      const bytes = Buffer.from(await written.arrayBuffer());
      async function* chunks() {
        for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
      }
      const read = await send("/form", chunks(), written.headers.get("content-type"));
      expect(await Promise.all(read.map(described))).toEqual(
        await Promise.all(sent.map(described)),
      );
    }),
    100,
  );
});

test.each([
  [
    "/form",
    PARTS,
    '--b\r\nContent-Disposition: form-data; name="a"; filename="f"\r\n\r\n1\r\n--b--',
  ],
  ["/msgpack", "application/msgpack", encode({ a: [1.5, "ż", new Date(1), Buffer.of(1)] })],
  ["/json", "application/json", '{"a":[1.5,"ż\\n",null]}'],
])("a damaged body for %s is read or is a 4xx, and a cut one is a 400", (path, type, valid) => {
  const whole = Buffer.from(valid);
  const position = fc.integer({ min: 1, max: whole.length - 1 });
  return check(
    fc.asyncProperty(position, fc.uint8Array({ maxLength: 3 }), async (at, noise) => {
      const damaged = Buffer.concat([whole.subarray(0, at), noise, whole.subarray(at + 1)]);
      expect((await send(path, damaged, type))?.refused ?? 0).toBeLessThan(500);
      expect(await send(path, whole.subarray(0, at), type)).toEqual({ refused: 400 });
    }),
    100,
  );
});
