import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { parse } from "shell-quote";
import { expect, test } from "vitest";
import { BIN } from "./package.ts";
import { appWith, eventually, project } from "./project.ts";

const shareApp = (divisor) => `import { App, get } from "alidade";
import { z } from "zod";
export const app = new App({ routes: [
  get("/share", { query: { by: z.int() } }, ({ query }) => \`\${100n / BigInt(${divisor})}\`),
] });`;

test("a handler that divides by its input: report, replay, JUnit and a saved test", async () => {
  const shop = project({
    "my café.ts": shareApp("query.by"),
    "vitest.config.js":
      'export default { oxc: { target: "node20" }, test: { isolate: false, maxWorkers: 1 } };',
  });
  const flags = ["--seed", "1", "--junit", "out/junit.xml", "--save-tests", "saved"];
  const found = await shop.run("fuzz", "my café.ts", "-H", "x-api-key: hunter22", ...flags);
  expect(found.code).toBe(1);
  expect(found.stdout).toMatch(
    /Request +GET \/share\?by=0\n[^]*Division by zero\n[^]*my café\.ts:4[^]*Curl +curl -i 'http:\/\/127.0.0.1:8000\/share\?by=0'/,
  );
  expect(shop.read("out/junit.xml")).toContain('failures="1"');
  const [saved] = readdirSync(join(shop.folder, "saved"));
  expect(found.stdout + shop.read(`saved/${saved}`)).not.toContain("hunter22");

  const built = await shop.built();
  built.env.X_API_KEY = "hunter22";
  const replay = /Replay +(.*)/.exec(found.stdout)[1];
  const script = `alidade() { '${process.execPath}' '${BIN}' "$@"; }; ${replay} --json`;
  const replayed = await built.spawn("sh", "-c", script).ended;
  expect(replayed.code).toBe(1);
  expect(JSON.parse(replayed.stdout)).toMatchObject({
    format: 1,
    requests: 1,
    failures: [{ check: "server-error" }],
  });

  shop.write({ "mended/my café.ts": shareApp("query.by || 1") });
  cpSync(join(shop.folder, "saved"), join(shop.folder, "mended/saved"), { recursive: true });
  const ran = await built.vitest("--reporter=default", "--reporter=json", "--outputFile=ran.json");
  expect(ran.stdout + ran.stderr).toContain("Division by zero");
  const { testResults } = JSON.parse(shop.read("ran.json"));
  const resultIn = (folder) =>
    testResults.find(({ name }) => name === join(shop.folder, folder, saved));
  expect(resultIn("saved").assertionResults).toMatchObject([{ status: "failed" }]);
  expect(resultIn("mended/saved").assertionResults).toMatchObject([{ status: "passed" }]);
}, 120_000);

test("Ctrl+C prints what was found so far", async () => {
  const shop = await project({
    "app.js": `import { App, get } from "alidade";
      export default new App({ routes: [
        get("/a", () => { throw new Error("Broken"); }),
        get("/b", () => { console.log("waiting"); return new Promise(() => {}); }),
      ] });`,
  }).built();
  const { output, kill, ended } = shop.start("fuzz", "--timeout-ms", "600000");
  await eventually(() => expect(output.stderr).toContain("waiting"));
  kill("SIGINT");
  expect(await ended).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/server-error GET \/a[^]*Interrupted\. 1 finding/),
  });
});

test("--dto fuzzes what a module exports", async () => {
  const shop = project({
    "models.ts": `import { dto } from "alidade";
      import { z } from "zod";
      export const Fine = dto(z.object({ n: z.int() }));
      export const Link = z.object({ to: z.string().refine((text) => new URL(text).host !== "") });`,
  });
  expect(await shop.run("fuzz", "--dto", "models.ts", "--seed", "1", "--runs", "10")).toMatchObject(
    {
      code: 1,
      stdout: expect.stringMatching(/✓ Fine[^]*✗ Link[^]*Invalid URL\n +Value +\{"to":""\}/),
    },
  );
});

test("--dto finds the DTOs that an app uses, and says which it cannot fuzz", async () => {
  const shop = project({
    "app.ts": `import { App, dto, post, ref } from "alidade";
      import { z } from "zod";
      const Note = z.object({ text: z.string() });
      export const Page = z.object({ first: ref("Note") });
      export const app = new App({ routes: [post("/", { data: Note, dto: dto(Note) }, () => {})] });`,
  });
  const { code, stdout } = await shop.run("fuzz", "--dto", "--seed", "1", "--runs", "5", "--json");
  expect(code).toBe(0);
  expect(JSON.parse(stdout).contracts).toMatchObject([
    { name: "Page", skipped: expect.stringContaining("Note") },
    { name: "dto of POST /", ok: true },
  ]);
});

test("--hooks logs in, changes cases and adds checks, in a replay too", async () => {
  const shop = project({
    "app.ts": `import { App, get } from "alidade";
      import { z } from "zod";
      export default new App({ routes: [
        get("/echo", { query: { word: z.string() } }, ({ query, request }) =>
          query.word + " for " + request.headers.get("x-user")),
      ] });`,
    "my hooks.ts": `export const auth = async () => ({ "x-user": "ann" });
      export const beforeCase = (input) => void (input.query = { word: "tea" });
      export const customChecks = [
        { name: "no-tea", run: ({ response }) => (response.status === 200 ? response.body : undefined) },
      ];`,
  });
  const flags = ["--seed", "1", "--runs", "2", "--json"];
  const found = await shop.run("fuzz", "--hooks", "my hooks.ts", ...flags);
  const { failures } = JSON.parse(found.stdout);
  const finding = { check: "no-tea", message: "tea for ann" };
  expect([found.code, failures]).toMatchObject([1, [finding]]);
  const replayed = await shop.run(...parse(failures[0].replay).slice(1), "--json");
  expect(JSON.parse(replayed.stdout).failures).toMatchObject([finding]);
  const without = ["--hooks", "my hooks.ts", "--exclude-checks", "no-tea"];
  expect((await shop.run("fuzz", ...without, ...flags)).code).toBe(0);
});

test("the limits reach the fuzzer, and its replay command", async () => {
  const late = 'get("/", () => new Promise((done) => setTimeout(done, 20, "ok")))';
  const limits = ["--max-response-time-ms", "2", "--timeout-ms", "30000"];
  const shop = project({ "app.ts": appWith(late, "openapi: { path: null }") });
  const { stdout } = await shop.run("fuzz", "--runs", "1", "--json", ...limits);
  expect(JSON.parse(stdout).failures).toMatchObject([
    { check: "response-time", replay: expect.stringContaining(limits.join(" ")) },
  ]);
});

const NOWHERE = "http://127.0.0.1:1";

test.for([
  [[NOWHERE, "--hooks", "typo.ts"], /typo.ts exports none of auth, beforeCase, customChecks/],
  [[NOWHERE, "--hooks", "gone.ts"], /^error: There is no file .*gone\.ts\n$/],
  [[NOWHERE, "--checks", "nope"], /^error: There is no check named "nope"\..*\n$/],
  [[NOWHERE, "--shard", "1/2"], /--shard needs --seed/],
  [["--dto", "typo.ts"], /exports no DTO/],
  [["--dto", "typo.ts:beforeEch"], /Did you mean "beforeEach"/],
  [["--dto", "typo.ts", "--max-time", "5"], /'--dto' cannot be used with option '--max-time/],
])("fuzz %j exits 2 with a plain message", async ([args, message]) => {
  const shop = project({ "typo.ts": "export const beforeEach = () => {};" });
  expect(await shop.run("fuzz", ...args)).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(message),
  });
});
