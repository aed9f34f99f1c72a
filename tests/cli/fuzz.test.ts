import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { afterAll, describe, expect, test } from "vitest";

// Inside the project, so that the files written here can import "alidade".
mkdirSync("coverage", { recursive: true });
const cwd = resolve(mkdtempSync("coverage/fuzz-"));
afterAll(() => rmSync(cwd, { recursive: true }));

const BIN = ["--import", "tsx", resolve("cli/bin.ts")];

function shell(command, env = {}) {
  const script = `alidade() { node ${BIN.map((word) => `'${word}'`).join(" ")} "$@"; }; ${command}`;
  return new Promise((done) =>
    execFile(
      "sh",
      ["-c", script],
      { cwd, env: { ...process.env, ...env } },
      (error, stdout, stderr) => done({ code: error?.code ?? 0, stdout, stderr }),
    ),
  );
}

const shareApp = (divisor) => `import { App, get } from "alidade";
import { z } from "zod";
export const app = new App({ routes: [
  get("/share", { query: { by: z.int() } }, ({ query }) => \`\${100n / BigInt(${divisor})}\`),
] });`;

describe("alidade fuzz", { timeout: 180_000 }, () => {
  test("a handler that divides by its input: report, replay, JUnit and a saved test", async () => {
    writeFileSync(join(cwd, "app.ts"), shareApp("query.by"));
    const found = await shell(
      `alidade fuzz --seed 1 -H "x-api-key: hunter22" --junit out/junit.xml --save-tests saved`,
    );
    expect(found.code).toBe(1);
    expect(found.stdout).toMatch(
      /Request +GET \/share\?by=0\n[^]*Division by zero\n[^]*app\.ts:4[^]*Curl +curl -i 'http:\/\/127.0.0.1:8000\/share\?by=0'/,
    );
    expect(readFileSync(join(cwd, "out/junit.xml"), "utf8")).toContain('failures="1"');
    const saved = join(cwd, "saved", readdirSync(join(cwd, "saved"))[0]);
    expect(found.stdout + readFileSync(saved, "utf8")).not.toContain("hunter22");

    const replayed = await shell(`${/Replay +(.*)/.exec(found.stdout)[1]} --json`, {
      X_API_KEY: "hunter22",
    });
    expect(replayed.code).toBe(1);
    expect(JSON.parse(replayed.stdout)).toMatchObject({
      version: 1,
      requests: 1,
      failures: [{ check: "server-error" }],
    });

    writeFileSync(
      join(cwd, "vitest.config.js"),
      `export default { oxc: { target: "node20" }, ssr: { resolve: { conditions: ["@alidade/source"] } }, test: { include: ["saved/*"] } };`,
    );
    const failing = await shell("npx vitest run");
    expect([failing.code, failing.stdout + failing.stderr]).toEqual([
      1,
      expect.stringContaining("Division by zero"),
    ]);
    writeFileSync(join(cwd, "app.ts"), shareApp("query.by || 1"));
    expect((await shell("npx vitest run")).code).toBe(0);
  });

  test("Ctrl+C prints what was found so far", async () => {
    writeFileSync(
      join(cwd, "slow.ts"),
      `import { App, get } from "alidade";
      export default new App({ routes: [
        get("/a", () => { throw new Error("Broken"); }),
        get("/b", () => { console.log("waiting"); return new Promise(() => {}); }),
      ] });`,
    );
    const child = spawn("node", [...BIN, "fuzz", "slow.ts", "--timeout", "600000"], { cwd });
    let stdout = "";
    child.stdout.on("data", (chunk) => (stdout += chunk));
    child.stderr.on("data", (chunk) => `${chunk}`.includes("waiting") && child.kill("SIGINT"));
    expect(await once(child, "close")).toEqual([1, null]);
    expect(stdout).toMatch(/server-error GET \/a[^]*Interrupted\. 1 finding/);
  });

  test("--dto fuzzes what a module exports", async () => {
    writeFileSync(
      join(cwd, "models.ts"),
      `import { dto } from "alidade";
      import { z } from "zod";
      export const Fine = dto(z.object({ n: z.int() }));
      export const Link = z.object({ to: z.string().refine((text) => new URL(text).host !== "") });`,
    );
    const { code, stdout } = await shell("alidade fuzz --dto models.ts --seed 1 --runs 10");
    expect([code, stdout]).toEqual([
      1,
      expect.stringMatching(/✓ Fine[^]*✗ Link[^]*Invalid URL\n +Value +\{"to":""\}/),
    ]);
  });

  test("--hooks logs in, changes cases and adds checks, in a replay too", async () => {
    writeFileSync(
      join(cwd, "echo.ts"),
      `import { App, get } from "alidade";
      import { z } from "zod";
      export default new App({ routes: [
        get("/echo", { query: { word: z.string() } }, ({ query, request }) =>
          query.word + " for " + request.headers.get("x-user")),
      ] });`,
    );
    writeFileSync(
      join(cwd, "hooks.ts"),
      `export const auth = async () => ({ "x-user": "ann" });
      export const beforeCase = (input) => void (input.query = { word: "tea" });
      export const customChecks = [
        { name: "no-tea", run: ({ response }) => (response.status === 200 ? response.body : undefined) },
      ];`,
    );
    const found = await shell("alidade fuzz echo.ts --hooks hooks.ts --seed 1 --runs 2 --json");
    const { failures } = JSON.parse(found.stdout);
    const finding = { check: "no-tea", message: "tea for ann" };
    expect([found.code, failures]).toMatchObject([1, [finding]]);
    const replayed = await shell(`${failures[0].replay} --json`);
    expect(JSON.parse(replayed.stdout).failures).toMatchObject([finding]);
  });

  test("--hooks refuses a module that exports no hook", async () => {
    writeFileSync(join(cwd, "typo.ts"), "export const beforeEach = () => {};");
    expect(await shell("alidade fuzz http://127.0.0.1:1 --hooks typo.ts")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("typo.ts exports none of auth, beforeCase, customChecks"),
    });
  });

  test("a mistake exits 2 with a plain message", async () => {
    expect(await shell("alidade fuzz http://127.0.0.1:1 --checks nope")).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/^error: There is no check named "nope"\..*\n$/),
    });
  });
});
