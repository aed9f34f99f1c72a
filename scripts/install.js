// Lets `npm start` and `npm test` work in a fresh clone: installs when the lockfile is newer than
// what is installed. npm's output goes to stderr, so that a piped report stays clean.
import { spawnSync } from "node:child_process";
import { statSync } from "node:fs";

const modifiedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (modifiedAt("node_modules/.package-lock.json") < modifiedAt("package-lock.json")) {
  const { status } = spawnSync("npm ci --include=dev --no-audit --no-fund", {
    shell: true,
    stdio: ["ignore", 2, 2],
  });
  process.exitCode = status ?? 1;
}
