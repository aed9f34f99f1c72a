import { expect, test } from "vitest";
import { tsc } from "../cli/package.ts";

// The other files here are never run. Each passes by compiling, and a line of wrong code is marked
// with `@ts-expect-error`, which itself fails if the compiler lets the line through.
test("right code compiles, with the stated types, and wrong code does not", async () => {
  const { stdout, code = 0 } = await tsc(import.meta.dirname).catch((error) => error);
  expect({ stdout, code }).toEqual({ stdout: "", code: 0 });
}, 120_000);
