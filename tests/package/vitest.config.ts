import { defineConfig } from "vitest/config";

// Apart from `npm test`, since installing needs the registry and takes minutes.
export default defineConfig({
  test: { include: ["tests/package/*.test.ts"], testTimeout: 120_000, hookTimeout: 900_000 },
});
