import { readFileSync } from "node:fs";
import { App, get, serve } from "alidade";
import { describe, expect, test } from "vitest";
import { appWith, project } from "./project.ts";

const HELLO = 'get("/hello", (): string => "hi")';

describe("finding and loading the app", () => {
  test("the argument beats ALIDADE_APP, which beats the usual names", async () => {
    const shop = project({
      "src/app.ts": appWith('get("/usual", () => 1)'),
      "env.ts": appWith('get("/env", () => 1)').replace("export const app =", "export default"),
      "made.ts": appWith('get("/made", () => 1)').replace("app =", "build = async () =>"),
    });
    expect((await shop.run("routes")).stdout).toMatch(/^GET +\/usual +src\/app.ts:2$/m);
    shop.env.ALIDADE_APP = "env.ts";
    expect((await shop.run("routes")).stdout).toContain("/env");
    expect((await shop.run("routes", "made.ts:build")).stdout).toContain("/made");
  });

  test.for([
    ["an ES module", '{ "type": "module" }', ""],
    ["CommonJS, with __dirname", "{}", "void __dirname.length;"],
    ["no type, with a top-level await", "{}", "await 1;"],
  ])("%s, through tsconfig paths", async ([, manifest, line]) => {
    const shop = await project({
      "api/package.json": manifest!,
      "api/tsconfig.json": '{ "compilerOptions": { "paths": { "~/*": ["./lib/*"] } } }',
      "api/lib/hello.ts": `import { get } from "alidade";\nexport const hello = ${HELLO};`,
      "api/app.ts": `import { hello } from "~/hello";\n${line}\n${appWith("hello")}`,
    }).built();
    const { code, stdout } = await shop.run("routes", "api/app.ts");
    expect(stdout).toMatch(/GET +\/hello +api\/lib\/hello.ts:2/);
    expect(code).toBe(0);
  });

  test.for([
    ["a syntax error", "\nconst a = (;", 'Unexpected ";"'],
    ["a missing import", '\nimport "./gone.ts";', "Cannot find"],
    ["a throw", '\nthrow new Error("no settings");', "no settings"],
    ["a mistake in the app", appWith(`${HELLO}, ${HELLO}`), "Duplicate route"],
  ])("%s shows the user's file and line, and nothing of ours", async ([, source, reason]) => {
    const files = { "app.ts": 'export * from "./inner.ts";', "inner.ts": source! };
    const { code, stderr } = await (await project(files).built()).run("routes");
    expect(stderr).toContain(reason);
    expect(stderr).toMatch(/at inner\.ts:2\n[^]*> +2 \|/);
    expect(stderr).not.toMatch(/node:internal|dist\/core|node_modules/);
    expect(code).toBe(2);
  });

  test.for([
    [["routes"], "No app found"],
    [["routes", "gone.ts"], "There is no file"],
    [["routes", "shop.ts:ap"], 'Did you mean "app"?'],
    [["routes", "shop.ts:other"], "is not an Alidade App"],
    [["routes", "http://127.0.0.1:1"], "Only inspect and fuzz take a URL"],
    [["inspect", "127.0.0.1:1"], "Write a URL in full: http://127.0.0.1:1"],
    [["inspect", "shop.ts:other"], "--schema"],
    [["inspect", "shop.ts", "--schema", "api.yaml"], "An App describes itself"],
    [["inspect", "shop.ts", "--plain", "--json"], "cannot be used with"],
    [["inspect", "shop.ts", "-H", "x-api-key"], 'Expected a name, ":" and a value'],
    [["inspect", "shop.ts", "--attach"], "takes no app"],
    [["run", "gone.ts", "--host", ""], "Expected an address"],
    [["run", "shop.ts", "--socket", "gone/app.sock"], "there is no such folder"],
    [["run", "shop.ts", "--ignore", "web"], "--ignore needs --reload"],
    [["run", "shop.ts", "--watch", "gone"], "There is no gone to watch"],
    [["run", "shop.ts", "--cert", "a.pem", "--key", "b.pem"], "Cannot serve HTTPS with a.pem"],
    [["inspect", "--attach"], "alidade run --inspect"],
    [["run", "shop.ts", "--port", "http"], "from 0 to 65535"],
    [["run", "shop.ts", "--cert", "a.pem"], "both --cert and --key"],
  ] as const)("%j is a usage error", async ([args, advice]) => {
    const shop = project({
      "shop.ts": `${appWith(HELLO)}\nexport const other = { fetch: () => new Response() };`,
    });
    expect(await shop.run(...args)).toEqual({
      code: 2,
      stdout: "",
      stderr: expect.stringContaining(advice),
    });
  });
});

test("a CommonJS file that only calls listen is told to export its app", async () => {
  const shop = await project({
    "server.cjs": "const app = { listen() {} }; app.listen();",
  }).built();
  expect((await shop.run("fuzz", "server.cjs")).stderr).toBe(
    "error: server.cjs exports nothing. Export the app, and call listen in another file.\n",
  );
});

test("an app that waits for ever as it loads is an error, not a silent exit", async () => {
  const shop = await project({ "app.js": "await new Promise(() => {});" }).built();
  expect(await shop.run("routes")).toMatchObject({
    code: 2,
    stderr: "error: The app awaits a promise that nothing is left to settle.\n",
  });
});

test("an app's stray rejection is not taken for a finding", async () => {
  const source = 'Promise.reject(new Error("no database")); await new Promise(() => {});';
  expect(await (await project({ "app.js": source }).built()).run("routes")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("Error: no database"),
  });
});

describe("routes", () => {
  const shop = () =>
    project({
      "app.ts": appWith(`${HELLO}, post("/orders", { opt: { token: "hunter2" } }, () => 1)`),
    });

  test("-f narrows the list, and an empty one is no failure", async () => {
    expect((await shop().run("routes", "-f", "POST ord")).stdout).toMatch(/^POST +\/orders .*\n$/);
    const none = [
      await shop().run("routes", "-f", "x"),
      await shop().run("routes", "-f", "x", "--json"),
    ];
    expect(none).toMatchObject([{ code: 0, stdout: 'No route matches "x".\n' }, { code: 0 }]);
    expect(JSON.parse(none[1]!.stdout)).toEqual({ format: 1, routes: [] });
  });

  test("-v explains each, with secrets masked unless revealed", async () => {
    expect((await shop().run("routes", "-v")).stdout).toMatch(/Pipeline[^]+opt\.token .*"\*{5}"/);
    expect((await shop().run("routes", "-v", "--reveal")).stdout).toContain("hunter2");
  });
});

describe("inspect with no terminal", () => {
  const source = `console.log("noise");\n${appWith(
    HELLO,
    `state: { apiKey: "hunter2" },
     onStartup: [(app) => app.stores.get("notes").set("k\\x1b[2J\\x9b", "v")],
     onShutdown: [() => console.log("shut down")]`,
  )}`;

  test("prints a report of the started app, and exits though a timer is left", async () => {
    const shop = await project({ "app.ts": `setInterval(() => {}, 1000); ${source}` }).built();
    const { code, stdout, stderr } = await shop.run("inspect");
    expect(stdout).toMatch(
      /^Routes\n +GET +\/hello[^]+Signature namespace[^]+Stores\n +notes \(memory\)/,
    );
    expect(stdout).toContain("k\\x1b[2J\\x9b  1 B  no expiry  v");
    expect(stdout).not.toContain("hunter2");
    expect({ code, stderr }).toEqual({ code: 0, stderr: "noise\nshut down\n" });
  });

  test("--json is the snapshot alone, masked unless revealed", async () => {
    const shop = project({ "app.ts": source });
    const { stdout } = await shop.run("inspect", "--json");
    expect(JSON.parse(stdout)).toMatchObject({ format: 1, state: { apiKey: "*****" } });
    expect(stdout).not.toContain("\x9b");
    expect((await shop.run("inspect", "--json", "--reveal")).stdout).toContain("hunter2");
  });

  test("takes a document in place of an App", async () => {
    const shop = project({
      "api.yaml": "openapi: 3.0.3\npaths: { /pets: { get: { responses: {} } } }",
      "app.ts": 'import express from "express";\nexport default express();',
    });
    expect((await shop.run("inspect", "--schema", "api.yaml")).stdout).toBe(
      "Routes\n  GET  /pets\n",
    );
  });

  test("finds the document that another framework's app serves, as fuzz does", async () => {
    const shop = project({
      "app.ts": `import express from "express";
        const serving = (path) => (request, response) => request.headers["x-key"] === "k"
          ? response.json({ openapi: "3.1.0", paths: { [path]: { get: { responses: {} } } } })
          : response.sendStatus(401);
        export default express().get("/openapi.json", serving("/usual")).get("/v2", serving("/other"));`,
    });
    const listed = async (...args: string[]) => (await shop.run("inspect", ...args)).stdout;
    expect(await listed("-H", "x-key: k")).toBe("Routes\n  GET  /usual\n");
    expect(await listed("-H", "x-key: k", "--schema", "/v2")).toBe("Routes\n  GET  /other\n");
  });

  test("finds the document of a server, by its URL in any letter case", async () => {
    await using server = await serve(new App({ routes: [get("/pets", () => [])] }), { port: 0 });
    expect(await project().run("inspect", server.url.toUpperCase())).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^Routes\n +GET +\/pets/),
    });
  });
});

test("info and version", async () => {
  const { version } = JSON.parse(readFileSync("package.json", "utf8"));
  const shop = project({
    "app.ts": appWith(HELLO, 'openapi: null, plugins: [{ name: "mine", onAppInit() {} }]'),
  });
  expect((await shop.run("version")).stdout).toBe(`${version}\n`);
  expect(JSON.parse((await shop.run("version", "--json")).stdout)).toEqual({ format: 1, version });
  expect((await shop.run("info")).stdout).toMatch(
    /^openapi +off\nmiddleware +none\nplugins +mine$/m,
  );
  expect(JSON.parse((await shop.run("info", "--json")).stdout)).toMatchObject({
    format: 1,
    alidade: version,
    routes: 1,
    plugins: ["mine"],
  });
});

test("a plugin's command runs, and is listed by `alidade help`", async () => {
  const plugin = `{ name: "db", onCliInit(cli, app) {
    cli.command("seed <count>").description("fill it").action((n) => console.log(n, app.state.db));
  } }`;
  const shop = project({ "app.ts": appWith("", `state: { db: "test" }, plugins: [${plugin}]`) });
  expect(await shop.run("seed", "3")).toMatchObject({ code: 0, stdout: "3 test\n" });
  expect((await shop.run("help")).stdout).toMatch(/seed <count> +fill it/);
});

test("a mistyped command is called that, even when the app is broken", async () => {
  const { code, stderr } = await project({ "app.ts": "(;" }).run("rutes");
  expect(stderr).toMatch(/^warning: .*Could not load app.ts[^]+Did you mean routes\?/);
  expect(code).toBe(2);
});
