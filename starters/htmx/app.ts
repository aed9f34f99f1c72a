import { randomBytes } from "node:crypto";
import { App, dependency, get, NotFoundException, post, provide, template } from "alidade";
import { csrf } from "alidade/middleware";
import { HtmxPlugin, htmxReply } from "alidade/plugins/htmx";
import { NunjucksEngine } from "alidade/plugins/nunjucks";
import { VitePlugin } from "alidade/plugins/vite";
import { z } from "zod";

const Note = z.object({ id: z.int(), text: z.string().max(200).regex(/\S/) });

const notes = dependency<z.infer<typeof Note>[]>("notes");

const home = get("/", { name: "home" }, () => template("index.html"));

const listNotes = get(
  "/api/notes",
  { name: "notes", inject: { notes }, returns: z.array(Note) },
  ({ notes }) => notes,
);

const showNote = get(
  "/notes/{id:int}",
  { name: "note", inject: { notes }, raises: [NotFoundException] },
  ({ params, notes }) => {
    const note = notes.find(({ id }) => id === params.id);
    if (!note) throw new NotFoundException();
    return template("partials/note.html", { note });
  },
);

const addNote = post(
  "/notes",
  { name: "addNote", inject: { notes }, data: Note.pick({ text: true }), dataEncoding: "form" },
  ({ data, notes }) => {
    const note = { id: notes.length + 1, ...data };
    notes.push(note);
    return htmxReply(template("partials/note.html", { note }), { trigger: "note-added" });
  },
);

/** With `dev`, pages load their scripts from Vite's dev server; without it, from `npm run build`. */
export function createApp({ dev = false }: { dev?: boolean | string } = {}): App {
  const root = new URL(".", import.meta.url);
  return new App({
    routes: [home, listNotes, showNote, addNote],
    dependencies: [provide(notes, () => [{ id: 1, text: "Edit app.ts" }], { cache: true })],
    // Set SECRET_KEY in production, or forms that are open during a restart will be refused.
    middleware: [csrf({ secret: process.env.SECRET_KEY ?? randomBytes(32).toString("hex") })],
    templateEngine: new NunjucksEngine({
      directories: [new URL("templates", root)],
      reload: Boolean(dev),
    }),
    plugins: [
      new HtmxPlugin({ scriptsPath: null }),
      new VitePlugin({ root, dev, routesFile: "resources/routes.ts" }),
    ],
    debug: Boolean(dev),
  });
}

export const createDevApp = (): App => createApp({ dev: true });
