import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, test } from "vitest";

// The other files here are never run. Each passes by compiling, and a line of wrong code is marked
// with `@ts-expect-error`, which itself fails if the compiler lets the line through.
test("right code compiles, with the stated types, and wrong code does not", async () => {
  const tsc = promisify(execFile)("npx", ["tsc", "--project", import.meta.dirname]);
  const { stdout, code = 0 } = await tsc.catch((error) => error);
  expect({ stdout, code }).toEqual({ stdout: "", code: 0 });
}, 120_000);
