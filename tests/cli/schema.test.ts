import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { AsyncTestClient } from "alidade/testing";
import { afterAll, expect, test } from "vitest";
import { parse } from "yaml";
import { app } from "../core/openapi/sample-app.ts";

const APP = "tests/core/openapi/sample-app.ts";

// Inside the project, so that what is written there can import its packages.
mkdirSync("coverage", { recursive: true });
const folder = mkdtempSync(join(process.cwd(), "coverage", "schema-"));
afterAll(() => rmSync(folder, { recursive: true }));

const schema = (...args) =>
  spawnSync(process.execPath, ["--import=tsx", "cli/bin.ts", "schema", ...args], {
    encoding: "utf8",
  });

function saved(name, content) {
  writeFileSync(
    join(folder, name),
    typeof content === "string" || Buffer.isBuffer(content) ? content : JSON.stringify(content),
  );
  return join(folder, name);
}

test("openapi writes the document, in the format of the file's name", () => {
  const output = join(folder, "new", "api.yaml");
  expect(schema("openapi", APP, "--output", output)).toMatchObject({ status: 0, stdout: "" });
  expect(readFileSync(output, "utf8")).toMatch(/^openapi: /);
  expect(parse(readFileSync(output, "utf8"))).toEqual(app.openapi);
});

test(
  "typescript gives types with which openapi-fetch calls the app",
  { timeout: 120_000 },
  async () => {
    saved("api.ts", schema("typescript", APP).stdout);
    const user = saved(
      "user.ts",
      `import createClient from "openapi-fetch";
    import type { Folder, paths } from "./api.ts";

    export async function use(fetch: (request: Request) => Promise<Response>) {
      const api = createClient<paths>({ baseUrl: "http://testserver", fetch });
      const added = await api.POST("/items", { body: { itemName: "Desk", rank: null } });
      const missing = await api.GET("/items/{id}", { params: { path: { id: 9 } } });
      const tree = await api.POST("/folders", { body: { name: "a", kids: [{ name: "b", kids: [] }] } });
      const results: [number?, string?, Folder?] = [added.data?.qty, missing.error?.detail, tree.data?.kids[0]];
      return results;
    }

    export async function misuse(api: ReturnType<typeof createClient<paths>>) {
      // @ts-expect-error: a required field is missing
      await api.POST("/items", { body: { itemName: "Desk" } });
      // @ts-expect-error: the id is a number
      await api.GET("/items/{id}", { params: { path: { id: "9" } } });
      // @ts-expect-error: there is no such path
      await api.GET("/hidden");
      // @ts-expect-error: a write-only field is not in a reply
      return (await api.GET("/items")).data?.[0]?.pin;
    }`,
    );
    const compilerOptions = {
      strict: true,
      noEmit: true,
      module: "preserve",
      allowImportingTsExtensions: true,
      skipLibCheck: true,
    };
    const project = saved("tsconfig.json", { compilerOptions, files: [user] });
    expect(spawnSync("npx", ["tsc", "-p", project], { encoding: "utf8" })).toMatchObject({
      status: 0,
      stdout: "",
    });

    await using client = await AsyncTestClient.open(app);
    const { use } = await import(user);
    expect(await use(client.fetch)).toEqual([1, "Not Found", { name: "b", kids: [] }]);
  },
);

test("diff exits 1 on a breaking change, and 0 on any other", () => {
  const older = structuredClone(app.openapi);
  older.paths["/gone"] = older.paths["/health"];
  const file = saved("older.json", older);
  expect(schema("diff", file, APP)).toMatchObject({
    status: 1,
    stdout: "breaking  GET /gone was removed\n1 breaking change.\n",
  });
  const grown = schema("diff", saved("now.json", app.openapi), file, "--json");
  expect([grown.status, JSON.parse(grown.stdout)]).toEqual([0, { ok: true, changes: [] }]);
});

test("diff reads a document in UTF-16, and names a file that is in neither that nor UTF-8", () => {
  const text = JSON.stringify({ openapi: "3.1.0", paths: { "/café": { get: {} } } });
  const wide = saved("my wide.json", Buffer.from(`\uFEFF${text}\r\n`, "utf16le"));
  expect(schema("diff", wide, saved("plain.json", text)).stdout).toBe("No breaking changes.\n");
  expect(schema("diff", saved("legacy.json", Buffer.from(text, "latin1")), wide)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("legacy.json is not valid UTF-8 or UTF-16"),
  });
});

test("diff exits 2 when it is not given a document", () => {
  expect(schema("diff", "package.json", APP)).toMatchObject({
    status: 2,
    stderr: "error: package.json is not an OpenAPI 3 document.\n",
  });
});
