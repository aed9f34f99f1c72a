import { defineConfig } from "vite";

export default defineConfig({
  // Built files refer to each other by relative URLs, wherever the app serves them.
  base: "./",
  // Node 20 and 22 have no `await using`, which the tests use.
  oxc: { target: "es2023" },
  build: {
    manifest: true,
    rolldownOptions: { input: ["resources/main.ts", "resources/styles.css"] },
  },
});
