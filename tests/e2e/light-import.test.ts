import { expect, test } from "vitest";
import { project } from "../cli/project.ts";

test("importing the framework loads only the few packages that every app needs", async () => {
  const hook = `export function resolve(specifier, context, next) {
    if (/^(?!node:|file:)[@a-z]/.test(specifier)) process._rawDebug(specifier.split("/")[0]);
    return next(specifier, context);
  }`;
  const script = `import { register } from "node:module";
    register("./hook.js", import.meta.url);
    await import("alidade");`;
  const watched = await project({ "hook.js": hook, "script.js": script }).built();
  const { stderr } = await watched.spawn(process.execPath, "script.js").ended;
  expect(new Set(stderr.trim().split("\n"))).toEqual(
    new Set([
      "alidade",
      "zod",
      "cookie",
      "content-disposition",
      "content-type",
      "fastest-levenshtein",
    ]),
  );
});
