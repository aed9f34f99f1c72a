import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { App, get, template } from "alidade";
import { NunjucksEngine } from "alidade/plugins/nunjucks";
import { VitePlugin, type VitePluginOptions } from "alidade/plugins/vite";
import { AsyncTestClient } from "alidade/testing";
import { build } from "vite";
import { describe, expect, test } from "vitest";
import { PATIENTLY, useChromium } from "../../services/chromium.ts";
import { freePort } from "../../services/service.ts";
import { folderWith } from "../files/folder.ts";

const { missing, visit } = useChromium();

const label = (text: string) =>
  `document.querySelector("h1").textContent = "${text}"; import.meta.hot?.accept();`;

async function project() {
  const config = {
    base: "./",
    logLevel: "silent",
    server: { port: await freePort() },
    build: {
      manifest: true,
      assetsInlineLimit: 0,
      rolldownOptions: { input: ["main.js", "other.js", "logo.svg"] },
    },
  };
  return folderWith({
    "vite.config.mjs": `export default ${JSON.stringify(config)}`,
    "main.js": 'import "./shared.js"; import "./main.css"; import "./label.js";',
    "other.js": 'import "./shared.js"; console.log("other");',
    "shared.js": 'import "./shared.css"; window.shared = true;',
    "label.js": label("one"),
    "shared.css": "h1 { color: rgb(1, 1, 1); background: url(./logo.svg) }",
    "main.css": "h1 { color: rgb(2, 2, 2) }",
    "logo.svg": '<svg xmlns="http://www.w3.org/2000/svg"/>',
    "public/robots.txt": "",
    "public/assets/site-manifest.json": "",
    "page.html":
      '<link rel="icon" href="{{ viteAsset("logo.svg") }}">{{ viteHmr() }}{{ vite("./main.js") }}<h1></h1>',
    "both.html": '{{ vite("main.js", "other.js") }}',
    "typo.html": '{{ vite("mian.js") }}',
  });
}

const appIn = (root: string, options: VitePluginOptions = {}) =>
  new App({
    routes: [get("/{page}", { name: "page" }, ({ params }) => template(`${params.page}.html`))],
    templateEngine: new NunjucksEngine({ directories: [root] }),
    plugins: [new VitePlugin({ root, ...options })],
  });

describe("a build", () => {
  test("gives each style, script and shared chunk once, and serves them", async () => {
    const root = await project();
    await using client = await AsyncTestClient.open(appIn(root));
    await expect(client.get("/both")).rejects.toThrow('Run "vite build"');
    await build({ root });

    const tags = (await client.get("/both")).text();
    expect(tags.replace(/-[\w-]{8}\./g, ".").split("\n")).toEqual([
      '<link rel="stylesheet" href="/build/assets/shared.css">',
      '<link rel="stylesheet" href="/build/assets/main.css">',
      '<script type="module" src="/build/assets/main.js"></script>',
      '<script type="module" src="/build/assets/other.js"></script>',
      '<link rel="modulepreload" href="/build/assets/shared.js">',
    ]);
    for (const url of tags.match(/\/build[^"]+/g)!) {
      expect((await client.get(url)).headers.get("cache-control")).toContain("immutable");
    }
    for (const copied of ["/build/robots.txt", "/build/assets/site-manifest.json"]) {
      expect((await client.get(copied)).headers.get("cache-control")).toBe("no-cache");
    }
    expect((await client.get("/build/.vite/manifest.json")).status).toBe(404);
    await expect(client.get("/typo")).rejects.toThrow(/did not build "mian.js".*main\.js/);

    writeFileSync(join(root, "label.js"), label("two"));
    await build({ root });
    expect((await client.get("/both")).text()).not.toBe(tags);
  });

  test("may be served by another host", async () => {
    const root = await project();
    await build({ root });
    await using client = await AsyncTestClient.open(
      appIn(root, { base: "https://cdn.example/v1/" }),
    );
    expect((await client.get("/page")).text()).toMatch(
      /href="https:\/\/cdn\.example\/v1\/assets\/logo-.+\.svg"/,
    );
    expect((await client.get("/build/robots.txt")).status).toBe(404);
  });
});

test("a dev server of your own is linked to, and the routes are written at start-up", async () => {
  const root = await project();
  await using client = await AsyncTestClient.open(
    appIn(root, { dev: "http://127.0.0.1:5173/", routesFile: "src/routes.ts" }),
  );
  expect((await client.get("/page")).text().match(/http[^"]+/g)).toEqual(
    ["logo.svg", "@vite/client", "main.js"].map((path) => `http://127.0.0.1:5173/${path}`),
  );
  expect(readFileSync(join(root, "src/routes.ts"), "utf8")).toContain("page: { page: string };");
  expect(() => new VitePlugin({ dev: "true" })).toThrow('not "true"');
});

test("the dev server starts and stops with the app, and leaves its signals alone", async () => {
  const listeners = process.listenerCount("SIGTERM");
  const client = await AsyncTestClient.open(appIn(await project(), { dev: true }));
  const [logo] = (await client.get("/page")).text().match(/http:\/\/127\.0\.0\.1:[^"]+/)!;
  expect([(await fetch(logo)).status, process.listenerCount("SIGTERM")]).toEqual([200, listeners]);
  await client.close();
  await expect(fetch(logo)).rejects.toThrow("fetch failed");
});

describe.skipIf(missing)("in Chromium", () => {
  const STYLE = 'getComputedStyle(document.querySelector("h1"))';

  test.each([false, true])("scripts run and styles apply, with dev: %s", async (dev) => {
    const root = await project();
    if (!dev) await build({ root });
    const { page, errors } = await visit(appIn(root, { dev }), "/page");
    await page.getByText("one").waitFor();
    expect(await page.evaluate(`${STYLE}.color`)).toBe("rgb(2, 2, 2)");
    const image = await page.evaluate<string>(`${STYLE}.backgroundImage`);
    const logo = await page.request.get(image.slice('url("'.length, -'")'.length));
    expect([logo.headers()["content-type"], errors]).toEqual(["image/svg+xml", []]);
  });

  test("an edited module is replaced without a reload", async () => {
    const root = await project();
    const { page } = await visit(appIn(root, { dev: true }), "/page");
    await page.getByText("one").waitFor();
    await page.evaluate("window.mark = true");
    const edited = () => {
      // Until the page's socket has connected, an edit goes unheard.
      writeFileSync(join(root, "label.js"), label("two"));
      return page.textContent("h1");
    };
    await expect.poll(edited, { ...PATIENTLY, interval: 300 }).toBe("two");
    expect(await page.evaluate("window.mark")).toBe(true);
  });
});
