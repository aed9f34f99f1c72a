// What ten times the input costs each parser. Run: npx tsx bench/input-growth.ts [name]
// It counts the process's CPU time, which other load on the machine disturbs less than the clock.
import { cpus, loadavg } from "node:os";
import { encode } from "@msgpack/msgpack";
import { App, post } from "../core/index.ts";
import { compression } from "../core/middleware/index.ts";
import { z } from "zod";

const ROUNDS = 7;

/** Prepares an input of about `size` bytes, and gives the work of reading it. */
type Case = (size: number) => () => unknown;

const Book = z.object({ id: z.int(), title: z.string(), tags: z.array(z.string()) });
const Books = z.array(Book);
const Fields = z.record(z.string(), z.string());
const ignore = () => {};

const app = new App({
  routes: [
    post("/json", { data: Books }, ignore),
    post("/text", { data: z.string() }, ignore),
    post("/msgpack", { data: Books, dataEncoding: "msgpack" }, ignore),
    post("/form", { data: Fields, dataEncoding: "form" }, ignore),
    post("/files", { data: z.array(z.file()), dataEncoding: "multipart" }, ignore),
    post("/query", ({ request }) => request.query.size),
    post("/cookies", ({ request }) => Object.keys(request.cookies).length),
    post("/accept", { middleware: [compression({ minimumSize: 0 })] }, () => "text"),
  ],
});

function sending(path: string, headers: Record<string, string>, body?: string | Uint8Array) {
  const bytes = body === undefined ? undefined : Buffer.from(body);
  return async () => {
    const response = await app.fetch(`http://app${path}`, { method: "POST", headers, body: bytes });
    if (!response.ok) throw new Error(`${path}: ${await response.text()}`);
  };
}

const times = <T>(count: number, make: (at: number) => T) =>
  Array.from({ length: count }, (_, at) => make(at));
const books = (size: number) =>
  times(size / 50, (id) => ({ id, title: `Book ${id}`, tags: ["a", "b"] }));
const pairs = (size: number, each: number) =>
  times(size / each, (at) => `k${at}=${"a+%C5%BC".repeat(each / 8 - 1)}`);

const JSON_TYPE = { "content-type": "application/json" };
const FORM = { "content-type": "application/x-www-form-urlencoded" };
const PARTS = { "content-type": "multipart/form-data; boundary=boundary" };

function parts(size: number, parameters: string): string {
  const head = (at: number) => `Content-Disposition: form-data; name="k${at}"${parameters}`;
  const all = times(
    size / 8000,
    (at) => `--boundary\r\n${head(at)}\r\n\r\n${"x\n".repeat(3960)}\r\n`,
  );
  return `${all.join("")}--boundary--`;
}

const BODIES: Record<string, Case> = {
  "JSON, a list of objects": (size) => sending("/json", JSON_TYPE, JSON.stringify(books(size))),
  "the same by bare JSON.parse": (size) => {
    const bytes = Buffer.from(JSON.stringify(books(size)));
    return () => JSON.parse(bytes.toString());
  },
  "JSON, one string": (size) => sending("/text", JSON_TYPE, JSON.stringify("x[".repeat(size / 2))),
  "MessagePack, that list": (size) =>
    sending("/msgpack", { "content-type": "application/msgpack" }, encode(books(size))),
  "URL-encoded form": (size) => sending("/form", FORM, pairs(size, 8000).join("&")),
  "multipart fields": (size) => sending("/form", PARTS, parts(size, "")),
  "multipart files": (size) => sending("/files", PARTS, parts(size, '; filename="f"')),
};

const HEADS: Record<string, Case> = {
  query: (size) => sending(`/query?${pairs(size, 16).join("&")}`, {}),
  cookies: (size) => sending("/cookies", { cookie: pairs(size, 16).join("; ") }),
  "Accept-Encoding": (size) =>
    sending("/accept", { "accept-encoding": times(size / 12, (at) => `c${at};q=0.5`).join(", ") }),
};

async function cpuMs(work: () => unknown, repeats: number): Promise<number> {
  const before = process.cpuUsage();
  for (let count = 0; count < repeats; count++) await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000 / repeats;
}

/** Both sizes read the same number of bytes in a round, and take turns. */
async function compare(name: string, prepare: Case, size: number, repeats: number): Promise<void> {
  const [small, large] = [prepare(size), prepare(size * 10)];
  const rounds: [number, number][] = [];
  for (let round = 0; round <= ROUNDS; round++) {
    rounds.push([await cpuMs(small, repeats * 10), await cpuMs(large, repeats)]);
  }
  const median = (side: 0 | 1) =>
    rounds
      .slice(1)
      .map((round) => round[side])
      .toSorted((a, b) => a - b)[ROUNDS >> 1] ?? NaN;
  const figures = [median(0).toFixed(2), median(1).toFixed(2), (median(1) / median(0)).toFixed(1)];
  console.log(`| ${name} | ${size} | ${figures.join(" | ")} |`);
}

console.log(
  `Node ${process.version}, ${cpus().length} x ${cpus()[0]?.model}, load ${loadavg()[0]}`,
);
console.log("| Input | Bytes | ms | ms for ten times that | Ratio |");
const chosen = (cases: Record<string, Case>) =>
  Object.entries(cases).filter(([name]) => name.includes(process.argv[2] ?? ""));
for (const [name, prepare] of chosen(BODIES)) await compare(name, prepare, 720_000, 1);
for (const [name, prepare] of chosen(HEADS)) await compare(name, prepare, 1440, 40);
