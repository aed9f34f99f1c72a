import { existsSync } from "node:fs";
import { serve } from "alidade";
import { chromium } from "playwright-core";
import { expect, test } from "vitest";
import { app } from "./sample-app.ts";

const executablePath = [
  process.env.CHROMIUM,
  "/usr/bin/chromium",
  "/usr/bin/chromium-browser",
  "/usr/bin/google-chrome",
].find((path) => path && existsSync(path));

test(
  "the page works in Chromium with nothing but the app to talk to",
  { timeout: 90_000 },
  async ({ skip, onTestFinished }) => {
    skip(
      !executablePath && process.env.CI !== "true",
      "Chromium is missing: install it, or set CHROMIUM",
    );
    expect(executablePath).toBeDefined();
    const server = await serve(app, { port: 0 });
    onTestFinished(() => server.close());
    const browser = await chromium.launch({ executablePath });
    onTestFinished(() => browser.close());

    const page = await browser.newPage();
    const [origins, complaints] = [new Set(), []];
    page.on("request", (request) => origins.add(new URL(request.url()).origin));
    page.on("console", (message) => complaints.push(message.text()));
    page.on("pageerror", (error) => complaints.push(error.message));
    await page.goto(new URL("/schema", server.url).href);
    expect(await page.title()).toBe("Stock <room>");
    expect(await page.getByRole("link", { name: "YAML" }).getAttribute("href")).toBe(
      "/schema/openapi.yaml",
    );

    const send = async (id, fill) => {
      const entry = page.locator(`#${id}`);
      await entry.locator("summary").click();
      await fill?.(entry);
      await entry.getByRole("button", { name: "Send" }).click();
      return () => entry.locator("output").textContent();
    };
    await expect
      .poll(await send("postItems"), { timeout: 10_000 })
      .toMatch(/^201[^]*"itemName": "Lamp"/);
    const typeId = (entry) => entry.locator("[data-name=id]").fill("1");
    await expect
      .poll(await send("findItem", typeId), { timeout: 10_000 })
      .toMatch(/^200[^]*"qty": 2/);
    const file = { name: "a.png", mimeType: "image/png", buffer: Buffer.alloc(7) };
    const pickFile = (entry) => entry.locator("[data-name=cover]").setInputFiles(file);
    await expect
      .poll(await send("postCovers", pickFile), { timeout: 10_000 })
      .toMatch(/^201[^]*7$/);

    await page.locator("#postItems").getByRole("link", { name: "ItemInput" }).click();
    await expect
      .poll(() => page.locator("#schema-ItemInput").innerText())
      .toContain("<b>called</b>");
    await page.getByRole("searchbox").fill("folder");
    expect(await page.locator("details:visible").count()).toBe(2);

    expect([...origins]).toEqual([new URL(server.url).origin]);
    expect(complaints).toEqual([]);
  },
);
