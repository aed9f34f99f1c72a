import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";

const scratch = mkdtempSync(join(tmpdir(), "alidade package "));
const clone = join(scratch, "alidade");
const tarball = join(
  clone,
  `alidade-${JSON.parse(readFileSync("package.json", "utf8")).version}.tgz`,
);

/** A user's environment: nothing that this run of npm and Vitest has set. */
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(VITEST|NODE_(OPTIONS|ENV|PATH)|npm_(?!config_registry))/.test(name),
    ),
  ),
  NO_COLOR: "1",
};

function run(cwd, program, ...args) {
  return new Promise((resolve) => {
    execFile(program, args, { cwd, env }, (error, stdout, stderr) => {
      resolve({ code: error ? error.code : 0, output: stdout + stderr });
    });
  });
}

async function succeed(cwd, ...command) {
  const { code, output } = await run(cwd, ...command);
  if (code !== 0) throw new Error(`${command.join(" ")} exited with ${code}:\n${output}`);
  return output;
}

beforeAll(async () => {
  await succeed(scratch, "git", "clone", process.cwd(), clone);
  // As the README says, with nothing installed beforehand.
  await succeed(clone, "npm", "pack");
});
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

test("in a fresh clone with no terminal, npm start prints the bookshop's report", async () => {
  expect(await succeed(clone, "npm", "start")).toContain("/v1/books");
});

test("publint and attw find nothing wrong", async () => {
  const publint = await run(".", "npx", "publint", "run", tarball, "--strict");
  const attw = await run(".", "npx", "attw", tarball, "--profile", "esm-only");
  expect([publint, attw]).toMatchObject([{ code: 0 }, { code: 0 }]);
});

describe.each([
  ["a tarball", tarball],
  ["a git URL", `git+${pathToFileURL(clone)}`],
])("installed from %s", (source, specifier) => {
  const project = join(scratch, `from ${source}`);
  const bin = (name) => join(project, "node_modules/.bin", name);

  beforeAll(async () => {
    mkdirSync(project);
    writeFileSync(join(project, "package.json"), '{ "type": "module" }');
    const others = ["zod", "vitest@4", "tsx", "typescript@7", "@types/node@20"];
    await succeed(project, "npm", "install", "--engine-strict", specifier, ...others);
    for (const [, code, name] of readFileSync("README.md", "utf8").matchAll(
      /```ts\n(\/\/ (\S+)\n.*?)```/gs,
    )) {
      writeFileSync(join(project, name), code);
    }
    cpSync(join(import.meta.dirname, "project"), project, { recursive: true });
  });

  test("the README's app is served, and stops on a signal", async () => {
    const server = spawn(bin("alidade"), ["run", "--port", "0"], { cwd: project, env });
    onTestFinished(() => void server.kill("SIGKILL"));
    const [line] = await once(createInterface(server.stdout), "line");
    const url = `${/http:\S+/.exec(line)}/share?people=4`;
    expect(await succeed(project, "curl", "--silent", "--noproxy", "*", url)).toBe("25");
    server.kill("SIGTERM");
    expect(await once(server, "exit")).toEqual([0, null]);
  });

  test("its types check, the package's own declarations included", async () => {
    const flags = ["--strict", "--noEmit", "--declaration", "--module", "nodenext"];
    const checked = await run(
      project,
      bin("tsc"),
      ...flags,
      "--types",
      "node",
      "app.ts",
      "inferred.ts",
    );
    expect(checked).toEqual({ code: 0, output: "" });
  });

  test("it is tested on all three transports, under Vitest and under node:test", async () => {
    expect(await succeed(project, bin("vitest"), "run")).toMatch(/Tests +4 passed/);
    const flags = ["--import", "tsx", "--test", "--test-reporter", "tap"];
    expect(await succeed(project, process.execPath, ...flags, "transports.test.ts")).toContain(
      "# pass 3",
    );
  });

  test("it is inspected", async () => {
    expect(await succeed(project, bin("alidade"), "inspect")).toMatch(/GET +\/takings.*staffOnly/);
  });

  test("it is fuzzed: the division by zero is found, shrunk and explained", async () => {
    const { code, output } = await run(project, bin("alidade"), "fuzz");
    expect(output).toMatch(/Request +GET \/share\?people=0\n.*Stack .*app\.ts:\d+.*Curl +curl /s);
    expect(code).toBe(1);
  });
});
