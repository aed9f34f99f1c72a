import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { project } from "../../cli/project.ts";

test("the costliest requests are refused within a heap of 96 MB", async () => {
  const script = readFileSync(new URL("heavy-requests.ts", import.meta.url));
  const built = await project({ "heavy.js": script }).built();
  const { stdout, stderr } = await built.spawn(
    process.execPath,
    "--max-old-space-size=96",
    "--single-threaded-gc",
    "heavy.js",
  ).ended;
  expect(stderr).toBe("");
  const { chunked, fields, parts, ...others } = JSON.parse(stdout);
  expect([chunked, fields, parts]).toEqual([413, 413, 413]);
  expect(Object.values(others)).toEqual(Array.from({ length: 13 }, () => 400));
}, 90_000);
