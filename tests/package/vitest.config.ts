import { defineConfig } from "vitest/config";
import usual from "../../vitest.config.ts";

// Apart from `npm test`, since installing needs the registry, and all of this takes minutes.
const installed = {
  include: ["tests/package/*.test.ts"],
  testTimeout: 120_000,
  hookTimeout: 900_000,
};
const built = { ...usual.test, include: ["tests/package/built/*.test.ts"], exclude: [] };

export default defineConfig({
  test: {
    projects: [
      { test: { name: "installed", ...installed, sequence: { groupOrder: 1 } } },
      { ...usual, test: { name: "built", ...built } },
    ],
  },
});
