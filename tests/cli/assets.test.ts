import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith } from "../core/files/folder.ts";
import { ROOT } from "./package.ts";
import { Project, project } from "./project.ts";

/** Unlike `project`, this is empty, and can reach no package. */
const bare = (files = {}) => new Project(folderWith(files));

test("the built binary has the starter's files", async () => {
  const shop = await project().built();
  expect((await shop.run("assets", "init")).code).toBe(0);
  expect(shop.read("app.ts")).toBe(readFileSync(join(ROOT, "starters/htmx/app.ts"), "utf8"));
});

test("init adds to package.json and .gitignore, and keeps what is there", async () => {
  const manifest = {
    name: "mine",
    scripts: { dev: "mine", test: 'echo "Error: no test specified"' },
    devDependencies: { alidade: "file:a.tgz" },
  };
  const shop = bare({
    "package.json": `\uFEFF${JSON.stringify(manifest)}`,
    ".gitignore": "dist\r\n.env",
  });
  expect((await shop.run("assets", "init")).stdout).toContain('Kept your "dev" script');
  const merged = JSON.parse(shop.read("package.json"));
  expect(merged).toMatchObject({ ...manifest, scripts: { dev: "mine", test: "vitest run" } });
  expect(Object.keys(merged.dependencies)).toEqual(["nunjucks", "zod"]);
  expect(shop.read(".gitignore")).toBe("dist\r\n.env\nnode_modules\n");
});

test.for([
  ["file:vendor/alidade-0.1.0.tgz", "file:../vendor/alidade-0.1.0.tgz"],
  ["git+file:///srv/alidade", "git+file:///srv/alidade"],
  [undefined, expect.stringMatching(/^file:\.\.\//)],
])("in a new folder, init gets Alidade from %s and not the registry", async ([alidade, source]) => {
  const shop = bare({ "package.json": JSON.stringify({ dependencies: { alidade } }) });
  const { stdout } = await shop.run("assets", "init", "Zoë's $hop");
  expect(stdout).toContain(String.raw`  cd 'Zoë'\''s $hop'`);
  expect(JSON.parse(shop.read("Zoë's $hop/package.json")).dependencies.alidade).toEqual(source);
});

test.each([
  [{ "app.ts": "mine" }, ["init"], "exist already: app.ts"],
  [{ "package.json": "{" }, ["init"], "package.json is not JSON"],
  [{ "package.json": "[]" }, ["init"], "package.json does not hold an object"],
  [{ "app.ts": "mine" }, ["init", "app.ts"], "app.ts is a file"],
  [{}, ["init", "--template", "react"], "Allowed choices are htmx"],
  [
    { "mine.ts": "mine" },
    ["routes", join(ROOT, "examples/htmx/app.ts"), "-o", "mine.ts"],
    "not a generated file",
  ],
])("with %j, a refused command changes nothing", async (files, args, message) => {
  const shop = bare(files);
  expect(await shop.run("assets", ...args)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
  const left = readdirSync(shop.folder).map((name) => [name, shop.read(name)]);
  expect(Object.fromEntries(left)).toEqual(files);
});
