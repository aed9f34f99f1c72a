import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { get, MemoryFileSystem, reply, template } from "alidade";
import { HtmxPlugin, htmxReply, type HtmxReplyOptions, htmxRequest } from "alidade/plugins/htmx";
import { createAsyncTestClient } from "alidade/testing";
import { expect, test } from "vitest";

const htmxFile = (name: string) =>
  readFileSync(createRequire(import.meta.url).resolve(`htmx.org/dist/${name}`), "utf8");

async function send(options: HtmxReplyOptions, content: unknown = "hi") {
  await using client = await createAsyncTestClient([get("/", () => htmxReply(content, options))]);
  return await client.get("/");
}

test("every header that is read or written is one that htmx's source names", async () => {
  const known = `${htmxFile("htmx.js")} ${htmxFile("ext/hx-prompt.js")}`.match(/\bHX-[A-Za-z-]+/g)!;
  const used: string[] = [];
  htmxRequest({ headers: { get: (name: string) => used.push(name) && "true" } } as never);
  const { headers } = await send({
    retarget: "a",
    reswap: "a",
    reselect: "a",
    pushUrl: "a",
    replaceUrl: "a",
    redirect: "a",
    location: "a",
    refresh: true,
    trigger: "a",
  });
  used.push(...Object.keys(headers.toJSON()).filter((name) => name.startsWith("hx-")));
  expect(new Set(used)).toEqual(new Set(known.map((name) => name.toLowerCase())));
});

test("a reply keeps its content and the options of both layers", async () => {
  const inner = reply({ a: 1 }, { status: 202, headers: { "x-a": "1" } });
  const response = await send({ pushUrl: false, headers: { "x-b": "2" } }, inner);
  expect([response.status, response.json()]).toEqual([202, { a: 1 }]);
  expect(response.headers.toJSON()).toMatchObject({
    "x-a": "1",
    "x-b": "2",
    "hx-push-url": "false",
  });
});

test("a mistyped option and a script URL are refused", () => {
  expect(() => htmxReply("", { reTarget: "a" } as never)).toThrow('Did you mean "retarget"?');
  for (const url of [" Java\tScript:alert(1)", "js:alert(1)", "js://[\nalert(1)"]) {
    for (const options of [{ redirect: url }, { location: url }, { location: { path: url } }]) {
      expect(() => htmxReply("", options)).toThrow("javascript:");
    }
  }
});

test("details survive odd headers, and a reply that looked at them varies by them", async () => {
  await using client = await createAsyncTestClient(
    [get("/", ({ request }) => htmxRequest(request) ?? "plain"), get("/other", () => "other")],
    { plugins: [new HtmxPlugin()] },
  );
  const plain = await client.get("/");
  expect([plain.text(), plain.headers.get("vary")]).toEqual([
    "plain",
    expect.stringContaining("HX-Request,"),
  ]);
  expect((await client.get("/other")).headers.has("vary")).toBe(false);

  const headers = {
    "hx-request": "true",
    "hx-current-url": "?",
    "hx-target": "div#%",
    "hx-source": "",
    "hx-prompt": "s%C3%AD",
  };
  expect((await client.get("/", { headers })).json()).toEqual({
    partial: true,
    boosted: false,
    historyRestore: false,
    target: { tag: "div", id: "%" },
    prompt: "sí",
  });
});

test("htmx comes from its package, under the app's path, whatever the default file system", async () => {
  await using client = await createAsyncTestClient([get("/", () => template("page"))], {
    path: "/app",
    plugins: [new HtmxPlugin({ scriptsPath: "/js" })],
    fileSystems: { default: new MemoryFileSystem() },
    templateEngine: {
      render: (_name, _context, { htmxScripts }) => String((htmxScripts as () => unknown)()),
    },
  });
  expect((await client.get("/app")).text()).toBe(
    '<script type="module" src="/app/js/start.js"></script>',
  );
  expect((await client.get("/app/js/htmx.js")).text()).toBe(htmxFile("htmx.esm.min.js"));
  for (const name of ["tsconfig.json", "..%2Findex.js", "gone.js"]) {
    expect((await client.get(`/app/js/${name}`)).status).toBe(404);
  }
});
