// How fast an app is fuzzed in-process with default settings, from a cold start and then warm.
// The bookshop's time includes SQLite's; the notes app keeps its data in a Map.
// Usage: tsx --conditions=@alidade/source bench/fuzz/speed.ts
import { loadavg } from "node:os";
import { App, del, dto, dtoData, get, mark, NotFoundException, patch, post } from "alidade";
import { fuzzApi } from "alidade/fuzz";
import { z } from "zod";
import { app as bookshop } from "../../examples/bookshop/app.ts";
import { STAFF_KEY } from "../../examples/bookshop/members.ts";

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

for (const [name, open] of Object.entries({ bookshop: () => bookshop, notes: notesApp })) {
  for (const seed of [1, 2]) {
    const [started, cpu] = [performance.now(), process.cpuUsage()];
    const { requests, failures } = await fuzzApi(open(), {
      seed,
      headers: { "x-api-key": STAFF_KEY },
    });
    const { user, system } = process.cpuUsage(cpu);
    const rate = (seconds: number) =>
      `${seconds.toFixed(2)} s, ${Math.round(requests / seconds)} a second`;
    console.log(
      `${name}, seed ${seed}: ${requests} requests, ${failures.length} findings. ` +
        `Clock: ${rate((performance.now() - started) / 1000)}. CPU: ${rate((user + system) / 1e6)}. Load ${loadavg()[0]?.toFixed(1)}`,
    );
  }
}
