// Lets the package's scripts work in a fresh clone: installs, unless each direct dependency is there
// at its locked version. npm's output goes to stderr, so that a piped report stays clean.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";

const read = (path) => (existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : {});

const { packages } = read("package-lock.json");
const { dependencies, devDependencies } = packages[""];
const isInstalled = Object.keys({ ...dependencies, ...devDependencies })
  .map((name) => `node_modules/${name}`)
  .every((folder) => read(`${folder}/package.json`).version === packages[folder].version);

if (!isInstalled) {
  const { status } = spawnSync("npm ci --include=dev --ignore-scripts --no-audit --no-fund", {
    shell: true,
    stdio: ["ignore", 2, 2],
  });
  process.exitCode = status ?? 1;
}
