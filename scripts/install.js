// Lets the package's scripts work in a fresh clone. For the root and each folder that is named, it
// installs, unless each direct dependency is there at its locked version. npm's output goes to
// stderr, so that a piped report stays clean.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";

const read = (path) => (existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : {});

function isInstalledIn(folder) {
  const { packages } = read(join(folder, "package-lock.json"));
  const { dependencies, devDependencies } = packages[""];
  return Object.keys({ ...dependencies, ...devDependencies }).every((name) => {
    const locked = packages[`node_modules/${name}`];
    const { version } = read(join(folder, "node_modules", name, "package.json"));
    return locked.link ? version !== undefined : version === locked.version;
  });
}

for (const cwd of [".", ...process.argv.slice(2)]) {
  if (isInstalledIn(cwd)) continue;
  const { status } = spawnSync("npm ci --include=dev --ignore-scripts --no-audit --no-fund", {
    cwd,
    shell: true,
    stdio: ["ignore", 2, 2],
  });
  if (status !== 0) process.exit(status ?? 1);
}
