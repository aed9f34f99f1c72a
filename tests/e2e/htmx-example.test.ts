import { describe, expect, test } from "vitest";
import { createApp } from "../../examples/htmx/app.ts";
import { PATIENTLY, useChromium } from "../services/chromium.ts";

const { missing, visit } = useChromium();

describe.skipIf(missing)("the htmx example in Chromium", () => {
  test("renders JSON through a loop, a condition and an else", async () => {
    const { page, errors } = await visit(createApp());
    const titles = () => page.locator("#books a").allTextContents();
    await expect.poll(titles, PATIENTLY).toEqual(["Emma", "Middlemarch", "Les Misérables"]);
    expect(await page.locator("li:has(mark) a").allTextContents()).toEqual(["Emma"]);

    await page.getByLabel("Search").fill("hugo");
    await expect.poll(titles, PATIENTLY).toEqual(["Les Misérables"]);
    await page.getByLabel("Search").fill("nobody");
    await page.getByText("No book matches.").waitFor();
    expect([await titles(), errors]).toEqual([[], []]);
  });

  test("swaps a fragment, whose URL also gives the whole page", async () => {
    const { page, errors } = await visit(createApp());
    await page.getByLabel("Title", { exact: true }).fill("a draft");
    await page.getByRole("link", { name: "Les Misérables" }).click();
    await page.getByText("by Victor Hugo").waitFor();
    expect(await page.getByLabel("Title", { exact: true }).inputValue()).toBe("a draft");
    expect(await page.locator("h1").count()).toBe(1);
    expect(page.url()).toMatch(/\/books\/3$/);

    await page.goBack();
    await page.getByText("Choose a book.").waitFor();
    await page.goForward();
    await page.getByText("by Victor Hugo").waitFor();
    await page.reload();
    expect(await page.locator("h1, h2").allTextContents()).toEqual([
      "Reading list",
      "Les Misérables",
    ]);

    const saved = page.waitForEvent("download");
    await page.getByRole("link", { name: "Download its card" }).click();
    expect([(await saved).suggestedFilename(), errors]).toEqual(["Les Misérables.txt", []]);
  });

  test("posts a CSRF-protected form, and markup in a value stays text", async () => {
    const { page, errors } = await visit(createApp());
    const title = '<img src=x onerror="document.title=1"><h1 id="book" hx-swap-oob>${7*7}';
    await page.getByLabel("Title", { exact: true }).fill(title);
    await page.getByLabel("Author", { exact: true }).fill("</li><script>document.title=2</script>");
    await page.getByRole("button", { name: "Add" }).click();

    await expect.poll(() => page.locator("#books a").allTextContents(), PATIENTLY).toContain(title);
    expect(await page.locator("#book h2").textContent()).toBe(title);
    expect(await page.locator("body :is(img, script)").count()).toBe(0);
    expect([await page.title(), errors]).toEqual(["Reading list", []]);
    const forged = await page.request.post(new URL("/books", page.url()).href, {
      form: { title: "a", author: "b" },
    });
    expect(forged.status()).toBe(403);
  });

  test("the extension sends the token for a button outside any form", async () => {
    const { page, errors } = await visit(createApp(), "/books/2");
    await page.locator("#books a").first().waitFor();
    await page.getByRole("button", { name: "Mark as read" }).click();
    await expect
      .poll(() => page.locator("li:has(mark) a").allTextContents(), PATIENTLY)
      .toEqual(["Emma", "Middlemarch"]);
    expect(errors).toEqual([]);
  });
});
