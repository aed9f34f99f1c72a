// How fast an app is fuzzed in-process with default settings, from a cold start and then warm.
// The bookshop's time includes SQLite's; the notes app keeps its data in a Map.
// Usage, after a build: node --import tsx bench/fuzz/speed.ts
import { availableParallelism, cpus, loadavg } from "node:os";
import { App, del, dto, dtoData, get, mark, NotFoundException, patch, post } from "alidade";
import { fuzzApi } from "alidade/fuzz";
import { z } from "zod";
import { app as bookshop } from "../../examples/bookshop/app.ts";
import { STAFF_KEY } from "../../examples/bookshop/members.ts";
import { median } from "../speed/measure.ts";

const Note = z.object({
  id: mark(z.uuid(), "read-only"),
  title: z.string().min(1).max(100),
  author: z.email(),
  stars: z.int().min(0).max(5).default(0),
  due: z.date().optional(),
  tags: z.array(z.string().max(20)).max(5).default([]),
});

function notesApp(): App {
  const notes = new Map<string, z.infer<typeof Note>>();
  const save = (note: z.infer<typeof Note>) => (notes.set(note.id, note), note);
  function find(id: string) {
    const note = notes.get(id);
    if (!note) throw new NotFoundException();
    return note;
  }
  const [data, returns, limit] = [dtoData(Note), Note, z.int().min(1).max(20).default(10)];
  return new App({
    routes: [
      get("/notes", { query: { limit }, returns: z.array(Note) }, ({ query }) =>
        [...notes.values()].slice(0, query.limit),
      ),
      post("/notes", { data, returns }, (sent) =>
        save(sent.data.create({ id: crypto.randomUUID() })),
      ),
      get("/notes/{id:uuid}", { returns }, ({ params }) => find(params.id)),
      patch("/notes/{id:uuid}", { data, returns, dto: dto(Note, { partial: true }) }, (sent) =>
        save(sent.data.update(find(sent.params.id))),
      ),
      del("/notes/{id:uuid}", ({ params }) => void notes.delete(find(params.id).id)),
    ],
  });
}

async function measure(name: string, app: App, seed: number) {
  const [started, cpu] = [performance.now(), process.cpuUsage()];
  const { requests, failures } = await fuzzApi(app, { seed, headers: { "x-api-key": STAFF_KEY } });
  const seconds = (performance.now() - started) / 1000;
  const { user, system } = process.cpuUsage(cpu);
  const rate = Math.round(requests / seconds);
  const cells = [
    `${name}, run ${seed}`,
    requests.toLocaleString("en-US"),
    `${seconds.toFixed(1)} s`,
    `${((user + system) / 1e6).toFixed(1)} s`,
    rate.toLocaleString("en-US"),
  ];
  console.log(`| ${cells.join(" | ")} |`);
  if (failures.length > 0) throw new Error(`${name} has a finding: ${failures[0]?.message}`);
  return { seconds, rate };
}

const load = loadavg()[0]?.toFixed(1);
console.log(
  `Node ${process.version}, ${availableParallelism()} × ${cpus()[0]?.model}, load ${load}\n`,
);
console.log("| App | Requests | Time | CPU time | Requests a second |\n|---|---|---|---|---|");
const first = await measure("The bookshop", bookshop, 1);
const later = [];
for (const seed of [2, 3, 4, 5, 6]) later.push(await measure("The bookshop", bookshop, seed));
for (const seed of [1, 2, 3]) await measure("Five routes on a `Map`", notesApp(), seed);

const verdict = (holds: boolean) => (holds ? "met" : "missed");
const warm = median(later.map(({ rate }) => rate));
console.log(`\nThe bookshop's first run in under 10 s: ${verdict(first.seconds < 10)}`);
console.log(`At 3,000 requests a second in that run: ${verdict(first.rate >= 3000)}`);
console.log(`And in the median of the later ones (${warm}): ${verdict(warm >= 3000)}`);
process.exitCode = first.seconds < 10 && first.rate >= 3000 ? 0 : 1;
