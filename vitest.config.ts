import { defineConfig } from "vitest/config";

// With this export condition, `import "alidade"` gives the source instead of the build.
const SOURCE = "@alidade/source";

export default defineConfig({
  oxc: { target: "node20" },
  ssr: { resolve: { conditions: [SOURCE] } },
  test: {
    include: ["tests/**/*.test.{ts,tsx}", "examples/**/*.test.ts"],
    // Workers and subprocesses that tests start must load the same source.
    env: { NODE_OPTIONS: `--conditions=${SOURCE}` },
    testTimeout: 30_000,
    hookTimeout: 60_000,
    coverage: { include: ["{core,testing,devtools,cli}/**/*.{ts,tsx}"] },
  },
});
