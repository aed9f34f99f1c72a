import { execFile } from "node:child_process";
import { copyFileSync, mkdirSync, mkdtempSync, symlinkSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { promisify } from "node:util";

export const ROOT = join(import.meta.dirname, "../..");
export const MODULES = dirname(dirname(createRequire(import.meta.url).resolve("zod/package.json")));

/** Projects go in here, from where they find every dependency. */
export const WORKSPACE = mkdtempSync(join(tmpdir(), "w"));
symlinkSync(MODULES, join(WORKSPACE, "node_modules"));

/** The package for them to install. A process of its own gets the build, and this one the source. */
export const PACKAGE = join(WORKSPACE, "alidade");
export const BIN = join(PACKAGE, "dist/cli/bin.js");
mkdirSync(PACKAGE);
copyFileSync(join(ROOT, "package.json"), join(PACKAGE, "package.json"));
for (const folder of ["core", "testing", "devtools"]) {
  symlinkSync(join(ROOT, folder), join(PACKAGE, folder));
}

/** Flags for a Node that will end before optimising could pay. They save a fifth of its work. */
export const SHORT_LIVED = ["--no-opt", "--liftoff-only", "--single-threaded-gc"];

let code: Promise<void> | undefined;
let declarations: Promise<void> | undefined;

/** Builds the package's code, once for all the test files of this process. */
export function buildCode(): Promise<void> {
  code ??= import("../../scripts/bundle.js").then(({ bundle }) => bundle(join(PACKAGE, "dist")));
  return code;
}

/** The same for its declaration files. */
export function buildDeclarations(): Promise<void> {
  const flags = ["--noEmit", "false", "--noCheck", "--emitDeclarationOnly"];
  declarations ??= (async () => {
    for (const project of ["tsconfig.build.json", "core/plugins/htmx/browser"]) {
      await tsc(ROOT, "--project", project, ...flags, "--outDir", join(PACKAGE, "dist"));
    }
  })();
  return declarations;
}

/** The other cores are busy with tests, and on one, with more memory, it does half the work. */
export function tsc(cwd: string, ...args: string[]) {
  const options = { cwd, env: { ...process.env, GOGC: "400" } };
  return promisify(execFile)(join(MODULES, ".bin/tsc"), ["--singleThreaded", ...args], options);
}
