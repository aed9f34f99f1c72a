import { spawnSync } from "node:child_process";
import {
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { build } from "vite";
import { expect, test } from "vitest";
import { folderWith } from "../core/files/folder.ts";
import { PATIENTLY, useChromium } from "../services/chromium.ts";

const { missing, visit } = useChromium();
const require = createRequire(import.meta.url);
const REPO = fileURLToPath(new URL("../..", import.meta.url));
const MODULES = dirname(dirname(require.resolve("vite/package.json")));

const node = (cwd: string, ...args: string[]) =>
  spawnSync(process.execPath, args, { cwd, encoding: "utf8", timeout: 60_000 });
const alidade = (cwd: string, ...args: string[]) =>
  node(
    cwd,
    "--import",
    pathToFileURL(require.resolve("tsx")).href,
    join(REPO, "cli/bin.ts"),
    "assets",
    ...args,
  );
const read = (...path: string[]) => readFileSync(join(...path), "utf8");

/** A new starter, with links to exactly the packages that it lists in place of an install. */
function starter() {
  const root = realpathSync(folderWith());
  expect(alidade(root, "init", "--template", "htmx")).toMatchObject({ status: 0, stderr: "" });
  const { dependencies, devDependencies } = JSON.parse(read(root, "package.json"));
  mkdirSync(join(root, "node_modules/@types"), { recursive: true });
  for (const name of Object.keys({ ...dependencies, ...devDependencies })) {
    symlinkSync(name === "alidade" ? REPO : join(MODULES, name), join(root, "node_modules", name));
  }
  return root;
}

test("the starter passes its own test, and its route() is up to date", () => {
  const root = starter();
  const shipped = read(root, "resources/routes.ts");
  expect(alidade(root, "routes").stdout).toBe(shipped);
  writeFileSync(
    join(root, "vitest.config.ts"),
    'import config from "./vite.config.ts";\nexport default { ...config, ssr: { resolve: { conditions: ["@alidade/source"] } } };',
  );
  const run = node(root, "node_modules/vitest/vitest.mjs", "run", "--reporter=json");
  expect(JSON.parse(run.stdout)).toMatchObject({ success: true, numPassedTests: 2 });
}, 90_000);

test("the starter's own files have no type errors", () => {
  const tsc = [
    "node_modules/typescript/bin/tsc",
    "--allowJs",
    "--customConditions",
    "@alidade/source",
  ];
  const lines = node(starter(), ...tsc, "--listFiles").stdout.split("\n");
  expect(lines).toContainEqual(expect.stringMatching(/resources\/main\.ts$/));
  // Alidade's source, which users never compile, is not written for the starter's DOM types.
  expect(lines.filter((line) => /^(?!\.\.\/|\s).*error TS/.test(line))).toEqual([]);
}, 90_000);

test.skipIf(missing)(
  "the starter, built, works in Chromium",
  async () => {
    const root = starter();
    await build({ root, logLevel: "silent", resolve: { conditions: ["@alidade/source"] } });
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

test("init adds to package.json and .gitignore, and keeps what is there", () => {
  const manifest = {
    name: "mine",
    scripts: { dev: "mine", test: 'echo "Error: no test specified"' },
    devDependencies: { alidade: "file:a.tgz" },
  };
  const root = folderWith({
    "package.json": `\uFEFF${JSON.stringify(manifest)}`,
    ".gitignore": "dist\r\n.env",
  });
  expect(alidade(root, "init").stdout).toContain('Kept your "dev" script');
  const merged = JSON.parse(read(root, "package.json"));
  expect(merged).toMatchObject({ ...manifest, scripts: { dev: "mine", test: "vitest run" } });
  expect(Object.keys(merged.dependencies)).toEqual(["nunjucks", "zod"]);
  expect(read(root, ".gitignore")).toBe("dist\r\n.env\nnode_modules\n");
});

test.each([
  [{ "app.ts": "mine" }, ["init"], "exist already: app.ts"],
  [{ "package.json": "{" }, ["init"], "package.json is not JSON"],
  [{}, ["init", "--template", "react"], "Allowed choices are htmx"],
  [
    { "mine.ts": "mine" },
    ["routes", join(REPO, "examples/htmx/app.ts"), "-o", "mine.ts"],
    "not a generated file",
  ],
])("with %j, a refused command changes nothing", (files, args, message) => {
  const root = folderWith(files);
  expect(alidade(root, ...args)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
  expect(Object.fromEntries(readdirSync(root).map((name) => [name, read(root, name)]))).toEqual(
    files,
  );
});
