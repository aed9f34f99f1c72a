import { App, file, get, MemoryFileSystem, staticFiles } from "alidade";
import { parse } from "content-disposition";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parseHttpDate } from "../../core/files/http-date.ts";

const RUNS = { seed: 1, numRuns: 100 };
const DIGITS = "0123456789";
const fileSystem = new MemoryFileSystem({ "public/a": DIGITS, "public/.env": "no", secret: "no" });

let filename = "";
const app = new App({
  routes: [
    get("/download", () => file("public/a", { fileSystem, filename })),
    staticFiles({ path: "/static", directories: ["public"], fileSystem }),
  ],
});
const ask = (path: string, headers = {}) => app.fetch(`http://localhost${path}`, { headers });
const textOf = (...units: string[]) => fc.string({ unit: fc.constantFrom(...units) });

test("a download's name comes back from its header, but for separators and controls", () => {
  const names = fc.oneof(fc.string({ unit: "binary" }), textOf(...'"\\;%41 é\r\n*='.split("")));
  const check = async (name: string) => {
    filename = `${name}.txt`;
    const header = (await ask("/download")).headers.get("content-disposition")!;
    expect(header).toMatch(/^[ -~]+$/);
    const { type, parameters } = parse(header);
    expect([type, parameters.filename]).toEqual([
      "attachment",
      filename.replace(/[/\\\p{Cc}]/gu, "_"),
    ]);
  };
  return fc.assert(fc.asyncProperty(names, check), RUNS);
});

test("one range gives just its bytes, or a 416 if the file has none of them", () => {
  const position = fc.oneof({ weight: 5, arbitrary: fc.nat(12) }, fc.constant(1e20));
  const ranges = fc.oneof(
    fc.tuple(position, position).map(([a, n]) => [`${a}-${a + n}`, DIGITS.slice(a, a + n + 1)]),
    position.map((a) => [`${a}-`, DIGITS.slice(a)]),
    position.map((n) => [`-${n}`, n === 0 ? "" : DIGITS.slice(-n)]),
  );
  const check = async ([range, bytes = ""]: string[]) => {
    const response = await ask("/static/a", { range: `bytes=${range}` });
    const sent = [response.status, response.headers.get("content-range")];
    expect(sent).toEqual(
      bytes ? [206, `bytes ${bytes[0]}-${bytes.at(-1)}/10`] : [416, "bytes */10"],
    );
    if (bytes) expect(await response.text()).toBe(bytes);
  };
  return fc.assert(fc.asyncProperty(ranges, check), RUNS);
});

test("whatever Range says, the body is what the reply's headers promise", () => {
  const check = async (range: string) => {
    const response = await ask("/static/a", { range: `bytes=${range}` });
    if (response.status === 416) return;
    const [first = 0, last = 9] = response.headers.get("content-range")?.match(/\d+/g) ?? [];
    expect(await response.text()).toBe(DIGITS.slice(Number(first), Number(last) + 1));
  };
  return fc.assert(fc.asyncProperty(textOf(..."019--, =.e".split("")), check), RUNS);
});

test("no path reaches a file that is hidden or outside the folder", () => {
  const steps = fc.array(fc.constantFrom("..", ".", "", "public", "a", "..\\"), { maxLength: 4 });
  const check = async (way: string[], name: string) => {
    const response = await ask(`/static/${encodeURIComponent([...way, name].join("/"))}`);
    expect(response.status).toBe(404);
  };
  return fc.assert(fc.asyncProperty(steps, fc.constantFrom("secret", ".env"), check), RUNS);
});

test("each of the three forms of an HTTP date is read, and none with more text beside it", () => {
  const year = new Date().getUTCFullYear();
  const [min, max] = [Date.UTC(year - 49, 0) / 1000, Date.UTC(year + 50, 11) / 1000];
  const check = (seconds: number) => {
    const date = new Date(seconds * 1000);
    const [, day = "", month, full = "", time] = date.toUTCString().split(" ");
    const weekday = "Sun Mon Tues Wednes Thurs Fri Satur".split(" ")[date.getUTCDay()]!;
    for (const text of [
      date.toUTCString(),
      `${weekday}day, ${day}-${month}-${full.slice(2)} ${time} GMT`,
      `${weekday.slice(0, 3)} ${month} ${day.replace(/^0/, " ")} ${time} ${full}`,
    ]) {
      expect([text, `${text}, ${text}`].map(parseHttpDate)).toEqual([date.getTime(), NaN]);
    }
  };
  fc.assert(fc.property(fc.integer({ min, max }), check), RUNS);
});
