import { mkdirSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { build } from "vite";
import { expect, test } from "vitest";
import { buildCode, buildDeclarations, MODULES, PACKAGE, tsc } from "../../cli/package.ts";
import { Project } from "../../cli/project.ts";
import { folderWith } from "../../core/files/folder.ts";
import { PATIENTLY, useChromium } from "../../services/chromium.ts";

const { missing, visit } = useChromium();

/** A new starter, with links to exactly the packages that it lists in place of an install. */
async function starter() {
  const shop = new Project(folderWith({}));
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
