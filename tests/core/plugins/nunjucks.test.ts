import { writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  type AppOptions,
  get,
  HttpException,
  post,
  SafeHtml,
  staticFiles,
  template,
} from "alidade";
import { csrf } from "alidade/middleware";
import { NunjucksEngine } from "alidade/plugins/nunjucks";
import { createAsyncTestClient } from "alidade/testing";
import { expect, test } from "vitest";
import { z } from "zod";
import { folderWith } from "../files/folder.ts";

const SECRET = "a secret of thirty-two characters";

function site(files: Record<string, string>, context = {}, options: AppOptions = {}) {
  const templateEngine = new NunjucksEngine({ directories: [folderWith(files)] });
  return createAsyncTestClient(
    [
      get("/", () => template("page.html", context)),
      post("/", { data: z.object({}), dataEncoding: "form" }, () => "saved"),
      get("/books/{id:int}", { name: "book" }, () => "book"),
      staticFiles({ path: "/static", directories: [folderWith()], name: "static" }),
    ],
    { templateEngine, ...options },
  );
}

test("values are escaped, unless they are SafeHtml", async () => {
  await using client = await site(
    {
      "base.html": "<main>{% block body %}{% endblock %}</main>",
      "page.html": '{% extends "base.html" %}{% block body %}{{ plain }} {{ safe }}{% endblock %}',
    },
    { plain: `<b>"&'`, safe: SafeHtml.of`<i>${"<b>"}</i>` },
  );
  const response = await client.get("/");
  expect(response.text()).toBe("<main>&lt;b&gt;&quot;&amp;&#39; <i>&#60;b&#62;</i></main>");
  expect(response.headers.get("content-type")).toBe("text/html; charset=utf-8");
});

test.each(["include", "extends"])("a syntax error behind %s fails the render", async (tag) => {
  await using client = await site({ "page.html": `{% ${tag} "bad" %}`, bad: "{% if %}" });
  for (const _ of [1, 2]) await expect(client.get("/")).rejects.toThrow("unexpected token");
});

test("a byte-order mark is dropped, and no name reaches a prototype", () => {
  const directories = [folderWith({ page: '{{ admin }}{% include "part" %}', part: "\uFEFFé" })];
  const engine = new NunjucksEngine({ directories });
  expect(engine.render("page", JSON.parse('{"__proto__":{"admin":true}}'))).toBe("é");
  expect(() => engine.render("constructor")).toThrow("template not found");
});

test("a test response tells which template was rendered, and with what", async () => {
  await using client = await site({ "page.html": "{{ n }}" }, { n: 1 });
  expect((await client.get("/")).template).toEqual({ name: "page.html", context: { n: 1 } });
  expect((await client.get("/books/1")).template).toBeUndefined();
});

test("helpers give URLs and the request, inside imported macros too", async () => {
  await using client = await site(
    {
      "macros.html": '{% macro link(id) %}{{ urlFor("book", { id: id }) }} {{ who }}{% endmacro %}',
      "page.html":
        '{% from "macros.html" import link %}{{ link(7) }} {{ staticUrl("static", "a b.css") }} {{ request.path }}',
    },
    {},
    { templateHelpers: { who: ({ headers }) => headers.get("x-who") } },
  );
  const pages = await Promise.all(
    ["ann", "bo"].map((who) => client.get("/", { headers: { "x-who": who } })),
  );
  expect(pages.map((page) => page.text())).toEqual([
    "/books/7 ann /static/a%20b.css /",
    "/books/7 bo /static/a%20b.css /",
  ]);
});

test("a form with csrfInput() passes the CSRF check", async () => {
  await using client = await site(
    { "page.html": "{{ csrfInput() }}" },
    {},
    { middleware: [csrf({ secret: SECRET, field: "guard" })] },
  );
  const [, name, token] = /^<input type="hidden" name="(.+)" value="(.+)">$/.exec(
    (await client.get("/")).text(),
  )!;
  expect((await client.post("/", { form: {} })).status).toBe(403);
  expect((await client.post("/", { form: { [name!]: token } })).status).toBe(201);
});

test("csrfToken() needs its middleware, except on an error page", async () => {
  await using client = await site(
    { "page.html": "[{{ csrfToken() }}]" },
    {},
    { exceptionHandlers: [[HttpException, () => template("page.html")]] },
  );
  await expect(client.get("/")).rejects.toThrow("needs the csrf middleware");
  const missing = await client.get("/missing");
  expect([missing.status, missing.text()]).toEqual([404, "[]"]);
});

test("any engine will do, and the reply's options hold", async () => {
  const options = { status: 202, mediaType: "application/xml", headers: { "x-a": "1" } };
  await using client = await createAsyncTestClient(
    [get("/", () => template("feed", { n: 1 }, options))],
    {
      templateEngine: { render: async (name, { n }) => `<${name} n="${n}"/>` },
    },
  );
  const response = await client.get("/");
  expect([response.status, response.text()]).toEqual([202, '<feed n="1"/>']);
  expect(response.headers.toJSON()).toMatchObject({
    "content-type": "application/xml",
    "x-a": "1",
  });
});

test("a missing engine, folder or template is named", async () => {
  await using bare = await createAsyncTestClient([get("/", () => template("page.html"))]);
  await expect(bare.get("/")).rejects.toThrow('needs the App option "templateEngine"');
  expect(() => new NunjucksEngine({ directories: ["no-such-folder"] })).toThrow(
    /no folder .*no-such-folder/,
  );
  await using client = await site({});
  await expect(client.get("/")).rejects.toThrow("template not found: page.html");
});

test("no name leads outside the folders", () => {
  const root = folderWith({
    "views/a/b.html": '{% include "../c.html" %}',
    "views/c.html": "c",
    "views-old/x": "x",
  });
  const engine = new NunjucksEngine({ directories: [join(root, "views")] });
  expect(engine.render("a/b.html")).toBe("c");
  expect(() => engine.render("../views-old/x")).toThrow("template not found");
});

test("reload sees edits, strict refuses missing values, and filters can be added", () => {
  const directories = [folderWith({ page: "{{ 2 | twice }}" })];
  const engine = new NunjucksEngine({ directories, reload: true, strict: true });
  engine.environment.addFilter("twice", (n) => n * 2);
  expect(engine.render("page")).toBe("4");
  writeFileSync(join(directories[0]!, "page"), "{{ missing }}");
  expect(() => engine.render("page")).toThrow("undefined value");
});
