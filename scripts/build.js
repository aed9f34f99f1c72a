// Builds the package into an empty `dist`, so that a removed module never ships.
import { spawnSync } from "node:child_process";
import { rmSync } from "node:fs";
import { bundle } from "./bundle.js";

rmSync("dist", { recursive: true, force: true });
for (const project of ["tsconfig.build.json", "core/plugins/htmx/browser"]) {
  const { status } = spawnSync(`tsc --project ${project} --noEmit false --emitDeclarationOnly`, {
    shell: true,
    stdio: "inherit",
  });
  if (status !== 0) process.exit(status ?? 1);
}
await bundle("dist");
