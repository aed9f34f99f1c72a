import { defineConfig } from "vitest/config";

// With this export condition, `import "alidade"` gives the source instead of the build.
const SOURCE = "@alidade/source";

const FOLDERS = ["core", "testing", "devtools", "cli"];

export default defineConfig({
  oxc: { target: "node20" },
  ssr: { resolve: { conditions: [SOURCE] } },
  test: {
    include: ["tests/**/*.test.{ts,tsx}", "examples/**/*.test.ts"],
    exclude: ["tests/package/**", "**/node_modules/**"],
    // Importing the source afresh for each file would take longer than most files' tests do.
    isolate: false,
    setupFiles: ["tests/setup/leave-no-trace.ts"],
    globalSetup: ["tests/setup/temporary-folder.ts"],
    // Workers and subprocesses that tests start must load the same source.
    env: {
      NODE_OPTIONS: `--conditions=${SOURCE}`,
      // The bookshop must not write to a database that the developer's shell happens to name.
      DATABASE_URL: "",
      // The tests trust only their own certificates, and each subprocess would parse all of these.
      NODE_EXTRA_CA_CERTS: "",
    },
    // Many tests wait on a child process or a socket, so no core need be kept free.
    maxWorkers: "100%",
    // With the default room for young objects, a tenth of the time goes on collecting them.
    execArgv: ["--min-semi-space-size=64", "--max-semi-space-size=64"],
    // These only catch a hang, and must not fail a slow or busy machine.
    testTimeout: 60_000,
    hookTimeout: 60_000,
    coverage: {
      include: FOLDERS.map((folder) => `${folder}/**/*.{ts,tsx}`),
      exclude: ["tests/**"],
      thresholds: Object.fromEntries(FOLDERS.map((folder) => [`${folder}/**`, { lines: 90 }])),
    },
  },
});
