import { expect, test } from "vitest";
import { PATIENTLY, useChromium } from "../../services/chromium.ts";
import { app } from "./sample-app.ts";

const { missing, visit } = useChromium();

test.skipIf(missing)("the page works in Chromium with nothing but the app to talk to", async () => {
  const { page, errors, messages, origins } = await visit(app, "/schema");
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
  await expect.poll(await send("postItems"), PATIENTLY).toMatch(/^201[^]*"itemName": "Lamp"/);
  const typeId = (entry) => entry.locator("[data-name=id]").fill("1");
  await expect.poll(await send("findItem", typeId), PATIENTLY).toMatch(/^200[^]*"qty": 2/);
  const file = { name: "a.png", mimeType: "image/png", buffer: Buffer.alloc(7) };
  const pickFile = (entry) => entry.locator("[data-name=cover]").setInputFiles(file);
  await expect.poll(await send("postCovers", pickFile), PATIENTLY).toMatch(/^201[^]*7$/);

  await page.locator("#postItems").getByRole("link", { name: "ItemInput" }).click();
  await expect
    .poll(() => page.locator("#schema-ItemInput").innerText(), PATIENTLY)
    .toContain("<b>called</b>");
  await page.getByRole("searchbox").fill("folder");
  expect(await page.locator("details:visible").count()).toBe(2);

  expect([...origins]).toEqual([new URL(page.url()).origin]);
  expect([...messages, ...errors]).toEqual([]);
});
