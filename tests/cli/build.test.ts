import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { appWith, project } from "./project.ts";

/** Runs a user's script against the build, and gives what it prints, as JSON. */
async function printedBy(script: string, files = {}) {
  const shop = await project({ ...files, "script.js": script }).built();
  const { code, stdout, stderr } = await shop.node("script.js").ended;
  if (code !== 0) throw new Error(stderr);
  return JSON.parse(stdout);
}

test("each entry exports the names that its source does, and no others", async () => {
  const entries = Object.keys(JSON.parse(readFileSync("package.json", "utf8")).exports)
    // Vitest cannot be imported outside a run.
    .filter((path) => !["./package.json", "./testing/vitest"].includes(path))
    .map((path) => path.replace(".", "alidade"));
  const built = await printedBy(`const names = {};
    for (const entry of ${JSON.stringify(entries)}) names[entry] = Object.keys(await import(entry));
    console.log(JSON.stringify(names));`);
  for (const entry of entries) {
    expect([entry, built[entry]]).toEqual([entry, Object.keys(await import(entry)).sort()]);
  }
});

test("a thread and a subprocess start, and an error keeps its class across entries", async () => {
  const script = `import { ConfigurationError } from "alidade";
    import { startLiveServer, TestClient } from "alidade/testing";
    const client = TestClient.open("./app.ts");
    const server = await startLiveServer({ app: "./app.ts" });
    const seen = [client.get("/").text(), await (await fetch(server.url)).text()];
    try { client.get("/fail") } catch (error) { seen.push(error instanceof ConfigurationError) }
    client.close();
    await server.close();
    console.log(JSON.stringify(seen));`;
  const app = `import { ConfigurationError } from "alidade";
    ${appWith(`get("/", () => "hi"), get("/fail", () => { throw new ConfigurationError("no") })`)}`;
  expect(await printedBy(script, { "app.ts": app })).toEqual(["hi", "hi", true]);
});

test("--help loads neither the app nor any dependency but the few that it needs", async () => {
  const hook = `export function resolve(specifier, context, next) {
    if (/^(?!node:|file:)[@a-z]/.test(specifier)) process._rawDebug(specifier);
    return next(specifier, context);
  }`;
  const register = `import { register } from "node:module"; register("./hook.js", import.meta.url);`;
  const watched = await project({
    "hook.js": hook,
    "register.js": register,
    "app.ts": "process.exit(9);",
  }).built();
  watched.env.NODE_OPTIONS = "--import ./register.js";
  for (const command of [[], ["inspect"], ["run"]]) {
    const { code, stdout, stderr } = await watched.run(...command, "--help");
    expect([code, stdout]).toEqual([0, expect.stringContaining("Examples:")]);
    expect(new Set(stderr.trim().split("\n"))).toEqual(
      new Set(["commander", "fastest-levenshtein"]),
    );
  }
});
