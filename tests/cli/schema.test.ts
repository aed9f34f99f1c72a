import { join } from "node:path";
import { AsyncTestClient } from "alidade/testing";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { app } from "../core/openapi/sample-app.ts";
import { ROOT, tsc } from "./package.ts";
import { appWith, project } from "./project.ts";

const APP = join(ROOT, "tests/core/openapi/sample-app.ts");

const shop = project({ "hidden.ts": appWith("", "openapi: null") });
const schema = (...args) => shop.run("schema", ...args);

function saved(name, content) {
  const isText = typeof content === "string" || Buffer.isBuffer(content);
  shop.write({ [name]: isText ? content : JSON.stringify(content) });
  return name;
}

test("openapi writes the document, in the format of the file's name", async () => {
  const output = "nëw folder/api.yaml";
  expect(await schema("openapi", APP, "--output", output)).toMatchObject({ code: 0, stdout: "" });
  expect(shop.read(output)).toMatch(/^openapi: /);
  expect(parse(shop.read(output))).toEqual(app.openapi);
});

test("typescript gives types with which openapi-fetch calls the app", async () => {
  saved("api.ts", (await schema("typescript", APP)).stdout);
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
  saved("tsconfig.json", { compilerOptions, files: [user] });
  expect(await tsc(shop.folder)).toEqual({ stdout: "", stderr: "" });

  await using client = await AsyncTestClient.open(app);
  const { use } = await import(join(shop.folder, user));
  expect(await use(client.fetch)).toEqual([1, "Not Found", { name: "b", kids: [] }]);
});

test("diff exits 1 on a breaking change, and 0 on any other", async () => {
  const older = structuredClone(app.openapi);
  older.paths["/gone"] = older.paths["/health"];
  const file = saved("older.json", older);
  expect(await schema("diff", file, APP)).toMatchObject({
    code: 1,
    stdout: "breaking  GET /gone was removed\n1 breaking change.\n",
  });
  const grown = await schema("diff", saved("now.json", app.openapi), file, "--json");
  expect([grown.code, JSON.parse(grown.stdout)]).toEqual([0, { format: 1, ok: true, changes: [] }]);
});

test("diff reads a document in UTF-16, and names a file that is in neither that nor UTF-8", async () => {
  const text = JSON.stringify({ openapi: "3.1.0", paths: { "/café": { get: {} } } });
  const wide = saved("my wide.json", Buffer.from(`\uFEFF${text}\r\n`, "utf16le"));
  expect((await schema("diff", wide, saved("plain.json", text))).stdout).toBe(
    "No breaking changes.\n",
  );
  expect(
    await schema("diff", saved("legacy.json", Buffer.from(text, "latin1")), wide),
  ).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("legacy.json is not valid UTF-8 or UTF-16"),
  });
});

test.for([
  [["diff", "package.json", APP], "package.json is not an OpenAPI 3 document.\n"],
  [["diff", "http://127.0.0.1:1/api.json", APP], "Save http://127.0.0.1:1/api.json to a file"],
  [["openapi", "hidden.ts"], "The app has openapi: null."],
  [["openapi", APP, "--yaml", "--json"], "option '--yaml' cannot be used with option '--json'"],
  [["openapi", APP, "-o", "package.json/api.json"], "Cannot write package.json/api.json"],
] as const)("schema %j exits 2", async ([args, message]) => {
  expect(await schema(...args)).toEqual({
    code: 2,
    stdout: "",
    stderr: expect.stringContaining(`error: ${message}`),
  });
});
