import { type App, serve } from "alidade";
import { chromium, type ConsoleMessage, type Page } from "playwright-core";
import { afterAll, onTestFinished } from "vitest";
import { findProgram } from "./service.ts";

const QUIET = [
  "--disable-gpu",
  "--disable-quic",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

/** `visit` serves an app and opens it. A test file shares one tab, since a new one is slow to start. */
export function useChromium() {
  const executablePath = findProgram("chromium");
  let tab: Promise<Page> | undefined;
  afterAll(async () => (await tab)?.context().browser()?.close());

  async function visit(app: App, path = "/") {
    const server = await serve(app, { port: 0 });
    onTestFinished(() => server.close());
    tab ??= chromium.launch({ executablePath, args: QUIET }).then((browser) => browser.newPage());
    const page = await tab;
    page.setDefaultTimeout(PATIENTLY.timeout);

    const errors: string[] = [];
    const onError = (error: Error) => errors.push(error.message);
    const onMessage = (it: ConsoleMessage) => it.type() === "error" && errors.push(it.text());
    page.on("pageerror", onError).on("console", onMessage);
    onTestFinished(async () => {
      await page.off("pageerror", onError).off("console", onMessage).goto("about:blank");
      await page.context().clearCookies();
    });
    await page.goto(new URL(path, server.url).href);
    return { page, errors };
  }
  return { missing: !executablePath, visit };
}

/** For `expect.poll`, whose own second is too short for a browser on a busy machine. */
export const PATIENTLY = { timeout: 15_000 };
