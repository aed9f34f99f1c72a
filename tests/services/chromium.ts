import { type App, serve } from "alidade";
import { chromium, type Page } from "playwright-core";
import { afterAll, onTestFinished } from "vitest";
import { findProgram } from "./service.ts";

const QUIET = [
  "--disable-gpu",
  "--disable-quic",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--no-proxy-server",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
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

    const [errors, messages]: [string[], string[]] = [[], []];
    const origins = new Set<string>();
    page.on("pageerror", (error) => errors.push(error.message));
    page.on("console", (it) => (it.type() === "error" ? errors : messages).push(it.text()));
    page.on("request", (request) => origins.add(new URL(request.url()).origin));
    onTestFinished(async () => {
      for (const event of ["pageerror", "console", "request"]) page.removeAllListeners(event);
      await page.goto("about:blank");
      await page.context().clearCookies();
    });
    await page.goto(new URL(path, server.url).href);
    return { page, errors, messages, origins };
  }
  return { missing: !executablePath, visit };
}

/** For `expect.poll`, whose own second is too short for a browser on a busy machine. */
export const PATIENTLY = { timeout: 15_000 };
