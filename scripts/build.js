// Compiles the package into an empty `dist`, so that a removed module never ships.
import { spawnSync } from "node:child_process";
import { chmodSync, cpSync, rmSync } from "node:fs";

rmSync("dist", { recursive: true, force: true });
const { status } = spawnSync("tsc --project tsconfig.build.json", {
  shell: true,
  stdio: "inherit",
});
if (status === 0) chmodSync("dist/cli/bin.js", 0o755);
// Threads and subprocesses begin in plain JavaScript, which the compiler does not copy.
cpSync("testing/transports", "dist/testing/transports", {
  recursive: true,
  filter: (path) => !path.endsWith(".ts"),
});
process.exitCode = status ?? 1;
