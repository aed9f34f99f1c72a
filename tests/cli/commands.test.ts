import { readFileSync } from "node:fs";
import { describe, expect, test, vi } from "vitest";
import { appWith, builtPackage } from "./project.ts";

const project = builtPackage();
const HELLO = 'get("/hello", (): string => "hi")';
// Some of these start the binary several times.
vi.setConfig({ testTimeout: 90_000 });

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
    const shop = project({
      "api/package.json": manifest!,
      "api/tsconfig.json": '{ "compilerOptions": { "paths": { "~/*": ["./lib/*"] } } }',
      "api/lib/hello.ts": `import { get } from "alidade";\nexport const hello = ${HELLO};`,
      "api/app.ts": `import { hello } from "~/hello";\n${line}\n${appWith("hello")}`,
    });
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
    const { code, stderr } = await project({
      "app.ts": 'export * from "./inner.ts";',
      "inner.ts": source!,
    }).run("routes");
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
    [["inspect", "shop.ts:other"], "--schema"],
    [["inspect", "--attach"], "alidade run --inspect"],
    [["run", "shop.ts", "--port", "http"], "from 0 to 65535"],
    [["run", "shop.ts", "--cert", "a.pem"], "both --cert and --key"],
  ] as const)("%j is a usage error", async ([args, advice]) => {
    const shop = project({ "shop.ts": `${appWith(HELLO)}\nexport const other = {};` });
    expect(await shop.run(...args)).toEqual({
      code: 2,
      stdout: "",
      stderr: expect.stringContaining(advice),
    });
  });
});

test("--help has examples, and loads neither Ink nor the app", async () => {
  const shop = project({
    "app.ts": "process.exit(9);",
    "hooks.mjs": `export function resolve(name, context, next) {
      if (/^(ink|react|tsx|ajv|fast-check)\\b/.test(name)) throw new Error("loaded " + name);
      return next(name, context);
    }`,
    "register.mjs":
      'import { register } from "node:module"; register("./hooks.mjs", import.meta.url);',
  });
  shop.env.NODE_OPTIONS = "--import ./register.mjs";
  for (const command of [[], ["inspect"], ["run"]]) {
    expect(await shop.run(...command, "--help")).toMatchObject({
      code: 0,
      stdout: expect.stringContaining("Examples:"),
    });
  }
  expect((await shop.run("routes")).stderr).toContain("loaded tsx");
});

describe("inspect with no terminal", () => {
  const source = `console.log("noise"); setInterval(() => {}, 1000);\n${appWith(
    HELLO,
    `state: { apiKey: "hunter2" },
     onStartup: [(app) => app.stores.get("notes").set("k\\x1b[2J\\x9b", "v")],
     onShutdown: [() => console.log("shut down")]`,
  )}`;

  test("prints a report of the started app, and exits though a timer is left", async () => {
    const { code, stdout, stderr } = await project({ "app.ts": source }).run("inspect");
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
});

test("info and version", async () => {
  const { version } = JSON.parse(readFileSync("package.json", "utf8"));
  const shop = project({
    "app.ts": appWith(HELLO, 'openapi: null, plugins: [{ name: "mine", onAppInit() {} }]'),
  });
  expect((await shop.run("version")).stdout).toBe(`${version}\n`);
  expect(JSON.parse((await shop.run("info", "--json")).stdout)).toMatchObject({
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
