import { mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { build } from "vite";
import { expect, test } from "vitest";
import { folderWith } from "../core/files/folder.ts";
import { PATIENTLY, useChromium } from "../services/chromium.ts";
import { buildCode, buildDeclarations, MODULES, PACKAGE, ROOT, tsc } from "./package.ts";
import { Project, project } from "./project.ts";

const { missing, visit } = useChromium();

/** Unlike `project`, this is empty, and can reach no package. */
const bare = (files = {}) => new Project(folderWith(files));

/** A new starter, with links to exactly the packages that it lists in place of an install. */
async function starter() {
  const shop = bare();
  const made = await shop.run("assets", "init", "--template", "htmx");
  expect(made).toMatchObject({ code: 0, stderr: "" });
  const { dependencies, devDependencies } = JSON.parse(shop.read("package.json"));
  mkdirSync(join(shop.folder, "node_modules/@types"), { recursive: true });
  for (const name of Object.keys({ ...dependencies, ...devDependencies })) {
    const installed = name === "alidade" ? PACKAGE : join(MODULES, name);
    symlinkSync(installed, join(shop.folder, "node_modules", name));
  }
  return shop;
}

test("the starter passes its own test, and its route() is up to date", async () => {
  const shop = await starter();
  const shipped = shop.read("resources/routes.ts");
  expect((await shop.run("assets", "routes")).stdout).toBe(shipped);
  rmSync(join(shop.folder, "resources/routes.ts"));
  await shop.run("assets", "routes", "-o", "resources/routes.ts");
  expect(shop.read("resources/routes.ts")).toBe(shipped);
  const { stdout } = await (await shop.built()).vitest("--reporter=json");
  expect(JSON.parse(stdout)).toMatchObject({ success: true, numPassedTests: 2 });
}, 90_000);

test("the starter has no type errors", async () => {
  await buildDeclarations();
  const { stdout } = await tsc((await starter()).folder, "--listFiles").catch((error) => error);
  expect(stdout).toMatch(/resources\/main\.ts$/m);
  expect(stdout.match(/.*error TS.*/g)).toBeNull();
}, 90_000);

test.skipIf(missing)(
  "the starter, built, works in Chromium",
  async () => {
    const { folder: root } = await starter();
    await buildCode();
    await build({ root, logLevel: "silent" });
    const { createApp } = await import(join(root, "app.ts"));
    const { page, errors } = await visit(createApp());
    await page.getByRole("link", { name: "Edit app.ts" }).click();
    await page.getByRole("heading", { name: "Note 1" }).waitFor();
    await page.getByLabel("New note").fill("<b>Two</b>");
    await page.getByRole("button", { name: "Add" }).click();
    await expect
      .poll(() => page.locator("li a").allTextContents(), PATIENTLY)
      .toEqual(["Edit app.ts", "<b>Two</b>"]);
    expect([await page.getByLabel("New note").inputValue(), errors]).toEqual(["", []]);
  },
  90_000,
);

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
