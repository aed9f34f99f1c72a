import { App, type AppOptions, get, post, reply, serve } from "alidade";
import { cors, csrf, csrfToken } from "alidade/middleware";
import { HtmxPlugin, htmxReply, type HtmxReplyOptions, htmxRequest } from "alidade/plugins/htmx";
import { describe, expect, test } from "vitest";
import { createApp } from "../../../examples/htmx/app.ts";
import { PATIENTLY, useChromium } from "../../services/chromium.ts";

const { missing, visit } = useChromium();

const html = (text: string) => reply(text, { mediaType: "text/html; charset=utf-8" });
const HEAD = '<link rel="icon" href="data:,"><script type="module" src="/htmx/start.js"></script>';

async function open(body: string, routes: AppOptions["routes"] = [], options: AppOptions = {}) {
  const page = get("/", () => html(`<!doctype html>${HEAD}${body}`));
  const opened = await visit(
    new App({ routes: [page, ...routes], plugins: [new HtmxPlugin()], ...options }),
  );
  await opened.page.locator("[data-htmx-powered]").first().waitFor({ state: "attached" });
  /** Clicks the button, and waits until htmx is done with the reply. */
  const press = () =>
    opened.page.evaluate(`new Promise((done) => {
      document.addEventListener("htmx:finally:request", () => done(), { once: true });
      document.querySelector("button").click();
    })`);
  return { ...opened, press };
}

describe.skipIf(missing)("requests and replies, with the real htmx", () => {
  const answering = (options: HtmxReplyOptions, body = "") =>
    open(
      `<button id="gö" hx-get="/act" hx-target="#a">Go</button><p id="a">a</p><p id="é日">b</p>${body}`,
      [
        get("/act", () => htmxReply(html("<b>new</b><i>more</i>"), options)),
        get("/{rest:path}", ({ params }) => html(`<h1>${params.rest}</h1>`)),
      ],
    );

  test("the details describe a fragment's request, and a boosted one", async () => {
    const seen: unknown[] = [];
    const { page, press } = await open(
      '<button id="gö" hx-get="/see" hx-target="p">Go</button><p></p><a hx-boost="true" href="/see">Link</a>',
      [get("/see", ({ request }) => String(seen.push(htmxRequest(request))))],
    );
    const currentUrl = new URL(page.url());
    await press();
    await page.click("a");
    await expect
      .poll(() => seen, PATIENTLY)
      .toMatchObject([
        {
          partial: true,
          boosted: false,
          currentUrl,
          source: { tag: "button", id: "gö" },
          target: { tag: "p" },
        },
        { partial: false, boosted: true, target: { tag: "body" } },
      ]);
  });

  test("retarget, reswap and reselect", async () => {
    const { page, press } = await answering({
      retarget: "body\n  #é\\日",
      reswap: "beforeend",
      reselect: "b",
    });
    await press();
    expect(await page.locator("p").allTextContents()).toEqual(["a", "bnew"]);
  });

  test("pushUrl adds to the history, and replaceUrl does not", async () => {
    const options: HtmxReplyOptions = { pushUrl: "/día 1?q=%20" };
    const { page, press } = await answering(options);
    const before = await page.evaluate<number>("history.length");
    const where = () => page.evaluate("[location.pathname + location.search, history.length]");
    await press();
    expect(await where()).toEqual(["/d%C3%ADa%201?q=%20", before + 1]);
    Object.assign(options, { pushUrl: undefined, replaceUrl: "/día 2" });
    await press();
    expect(await where()).toEqual(["/d%C3%ADa%202", before + 1]);
  });

  test.each([
    [{ redirect: "/日" }, "日", undefined],
    [{ location: "/日" }, "日", true],
    [{ location: { path: "/x", target: "#a" } }, "x", true],
  ])("%j", async (options, heading, survives) => {
    const { page } = await answering(options);
    await page.evaluate("window.mark = true");
    await page.click("button");
    expect(await page.textContent("h1")).toBe(heading);
    expect(await page.evaluate("window.mark")).toBe(survives);
  });

  test("refresh", async () => {
    const { page } = await answering({ refresh: true });
    await page.evaluate("window.mark = true");
    await Promise.all([page.waitForEvent("load"), page.click("button")]);
    expect(await page.evaluate("window.mark")).toBeUndefined();
  });

  test("trigger takes a name, a list or details", async () => {
    const listen = `<script>heard = []; for (const name of "abc") addEventListener(name, (e) => heard.push({ [name]: e.detail }))</script>`;
    const options: HtmxReplyOptions = {};
    const { page, press } = await answering(options, listen);
    const hear = (trigger: HtmxReplyOptions["trigger"]) => {
      options.trigger = trigger;
      return press().then(() => page.evaluate("heard.splice(0)"));
    };
    expect(await hear("a")).toEqual([{ a: {} }]);
    expect(await hear(["a", "b"])).toEqual([{ a: {} }, { b: {} }]);
    expect(await hear({ a: { text: "é😀\n" }, b: 7, c: null })).toEqual([
      { a: { text: "é😀\n" } },
      { b: { value: 7 } },
      { c: {} },
    ]);
  });

  test("stopPolling ends one element's polling", async () => {
    const polls = { a: 0, b: 0 };
    const { page } = await open(
      '<p id="a" hx-get="/a" hx-trigger="every 1ms"></p><p hx-get="/b" hx-trigger="every 100ms"></p>',
      [
        get("/a", () => htmxReply(++polls.a < 2 ? "busy" : "done", { stopPolling: polls.a >= 2 })),
        get("/b", () => String(++polls.b)),
      ],
    );
    await page.getByText("done").waitFor();
    const from = polls.b;
    await expect.poll(() => polls.b, PATIENTLY).toBeGreaterThan(from + 4);
    expect(polls.a).toBe(2);
  });
});

describe.skipIf(missing)("the CSRF token", () => {
  const secret = "a secret of thirty-two characters";

  test("comes from meta tags when the cookie is hidden or the header renamed", async () => {
    const hidden = get("/hidden", ({ request }) =>
      html(
        `${HEAD}<meta name="csrf-token" content="${csrfToken(request)}"><meta name="csrf-header" content="x-mine"><p hx-post="/" hx-trigger="load">…</p>`,
      ),
    );
    const middleware = [csrf({ secret, header: "x-mine", cookie: { httpOnly: true } })];
    const { page } = await visit(
      new App({
        routes: [hidden, post("/", () => "saved")],
        middleware,
        plugins: [new HtmxPlugin()],
      }),
      "/hidden",
    );
    await expect.poll(() => page.textContent("p"), PATIENTLY).toBe("saved");
  });

  test("never goes to another origin", async () => {
    const echo = post("/", ({ request }) => `token: ${request.headers.get("x-csrftoken")}`);
    await using other = await serve(
      new App({ routes: [echo], middleware: [cors({ allowOrigins: ["*"], allowHeaders: ["*"] })] }),
      { port: 0 },
    );
    const { page, press } = await open(
      `<meta name="htmx-config" content="mode:cors"><button hx-post="${other.url}"></button>`,
      [],
      { middleware: [csrf({ secret })] },
    );
    await press();
    expect(await page.textContent("button")).toBe("token: null");
  });
});

describe.skipIf(missing)("JSON templates", () => {
  async function templating(templates: string, attributes = 'hx-swap="json"') {
    let answer: unknown;
    const opened = await open(
      `<button hx-get="/data" hx-target="main" ${attributes}></button><main>${templates}</main>`,
      [get("/data", () => answer)],
    );
    const show = async (next: unknown) => {
      answer = next;
      await opened.press();
      return opened.page.locator("main").textContent();
    };
    return { ...opened, show };
  }

  test("loops nest, filter and fall back, and expressions may hold braces", async () => {
    const { show, errors } = await templating(
      '<template al-for="row in $data" al-if="!row.hidden">[${$index}${row.gone}${({ a: "}" }).a}' +
        '<template al-for="n in row.ns">${n}</template><template al-else>none</template>]</template><template al-else>empty</template>',
    );
    expect(await show([{ ns: [0, false] }, { hidden: true }, {}])).toBe("[0}0false][2}none]");
    expect(await show([{}, { ns: [1] }])).toBe("[0}none][1}1]");
    expect([await show([]), errors]).toEqual(["empty", []]);
  });

  test("a keyed row keeps its nodes as rows move, come and go", async () => {
    const { page, show } = await templating(
      '<template al-for="it in $data" al-key="it.id">${it.text}<input id="i${it.id}"></template>',
    );
    const rows = (...ids: number[]) => ids.map((id) => ({ id, text: `${id}/${ids.length} ` }));
    await show(rows(1, 2, 3));
    await page.fill("#i2", "typed");
    expect(await show(rows(4, 2))).toBe("4/2 2/2 ");
    expect(await page.evaluate("document.activeElement.id")).toBe("i2");
    expect(await show(rows(2, 5, 4))).toBe("2/3 5/3 4/3 ");
    expect(await page.inputValue("#i2")).toBe("typed");
  });

  test("values cannot become markup, code or a script URL", async () => {
    const { page, show, errors } = await templating(
      '${6*7} <template al-if="$data"><a href="${$data.url}" title="${$data.text}" hidden="${false}" aria-busy="${false}" hx-get="${$data.js}">${$data.text}</a></template>',
    );
    const text = '"><title>x</title><main hx-swap-oob="outerHTML:main">&amp;${1+1}</main>';
    expect(await show({ text, url: " java\tScript:alert(1)", js: "js:alert(1)" })).toBe(
      `\${6*7} ${text}`,
    );
    const attributes = await page.evaluate(
      'Object.fromEntries([...document.querySelector("a").attributes].map((it) => [it.name, it.value]))',
    );
    expect(attributes).toEqual({
      href: "about:invalid",
      title: text,
      "aria-busy": "false",
      "hx-get": "about:invalid",
      "data-htmx-powered": "true",
    });
    expect([await page.title(), errors]).toEqual(["", []]);
  });

  test("JSON is text in an ordinary swap too, and an error leaves the target alone", async () => {
    const { show } = await templating("", "");
    expect(await show({ a: "<b>&lt;" })).toBe('{"a":"<b>&lt;"}');
    expect(await show(reply({ detail: "no" }, { status: 400 }))).toBe('{"a":"<b>&lt;"}');
  });

  test("hx-status can render an error", async () => {
    const { show } = await templating(
      '<template al-if="$data">${$data.detail}</template>',
      'hx-status:4xx="swap:json"',
    );
    expect(await show(reply({ detail: "<no>" }, { status: 400 }))).toBe("<no>");
  });

  test("mistakes are explained", async () => {
    const { page, show, errors } = await templating("");
    for (const [templates, data, message] of [
      [
        '<template al-if="1"><a onclick="go(${$data})"></a></template>',
        [1],
        'cannot go into "onclick"',
      ],
      ['<template al-for="n in $data" al-key="n"></template>', [1, 1], "the same key"],
      ['<template al-for="n in $data"></template>', {}, "$data is not a list"],
      ['<template al-if="1">${1 +}</template>', {}, "Not a valid expression: ${1 +}"],
      ["", {}, "needs a <template>"],
      ["", "text", "is not JSON"],
    ] as const) {
      await page.evaluate(
        `document.querySelector("main").innerHTML = ${JSON.stringify(templates)}`,
      );
      await show(data);
      await expect.poll(() => errors.join(), PATIENTLY).toContain(message);
    }
  });
});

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
