// Compiles the package into an empty `dist`, so that a removed module never ships.
import { spawnSync } from "node:child_process";
import { chmodSync, cpSync, rmSync } from "node:fs";

rmSync("dist", { recursive: true, force: true });
for (const project of ["tsconfig.build.json", "core/plugins/htmx/browser"]) {
  const { status } = spawnSync(`tsc --project ${project} --noEmit false`, {
    shell: true,
    stdio: "inherit",
  });
  if (status !== 0) process.exit(status ?? 1);
}
chmodSync("dist/cli/bin.js", 0o755);
cpSync("starters", "dist/starters", { recursive: true });
// Threads and subprocesses begin in plain JavaScript, which the compiler does not copy.
cpSync("testing/transports", "dist/testing/transports", {
  recursive: true,
  filter: (path) => !path.endsWith(".ts"),
});
