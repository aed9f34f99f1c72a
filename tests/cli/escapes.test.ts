import { expect, test } from "vitest";
import { parse } from "yaml";
import { project } from "./project.ts";

/** It would set the window's title, clear the screen and write over its own line. */
const TEXT = "a\x1b]0;title\x07\x9b2J\x7f\rz";
const QUOTED = JSON.stringify(TEXT);

const document = (paths) => JSON.stringify({ openapi: "3.1.0", paths });
const shop = project({
  "app.ts": `import { App, get } from "alidade";
    import { z } from "zod";
    const text = ${QUOTED};
    const Note = z.object({ [text]: z.literal(text).describe(text) });
    const fail = () => { throw new Error(text); };
    export const app = new App({
      routes: [get("/", { name: text, summary: text, opt: { text }, returns: Note }, fail)],
      openapi: { title: text, version: "1" },
      plugins: [{ name: text, onAppInit() {} }],
      state: { [text]: text },
    });`,
  "broken.ts": `throw new Error(${QUOTED});`,
  "old.json": document({ [`/${TEXT}`]: { get: { responses: {} } } }),
});

test.for([
  "info",
  "info --json",
  "routes -v",
  "routes --json",
  "routes broken.ts",
  "inspect",
  "inspect --json",
  "schema openapi",
  "schema openapi --yaml",
  "schema typescript",
  "schema diff old.json",
  "assets routes",
  "fuzz --runs 1 --seed 1",
  "fuzz --runs 1 --seed 1 --json",
])("`alidade %s` shows an app's control characters, and does not pass them on", async (line) => {
  const { stdout, stderr } = await shop.run(...line.split(" "));
  expect(stdout + stderr).toContain("]0;title");
  expect((stdout + stderr).match(/(?!\n)\p{Cc}/gu)).toBeNull();
});

test("a document with them escaped still means the same", async () => {
  const json = await shop.run("schema", "openapi");
  const yaml = await shop.run("schema", "openapi", "--yaml");
  expect(JSON.parse(json.stdout).info.title).toBe(TEXT);
  expect(parse(yaml.stdout)).toEqual(JSON.parse(json.stdout));
});
