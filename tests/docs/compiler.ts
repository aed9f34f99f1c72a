import { execFile } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { MODULES } from "../cli/project.ts";
import { ROOT } from "./page.ts";

const compilerOptions = {
  target: "es2023",
  lib: ["es2023", "esnext.disposable"],
  module: "preserve",
  types: ["node"],
  strict: true,
  noUncheckedIndexedAccess: true,
  allowImportingTsExtensions: true,
  skipLibCheck: true,
  noEmit: true,
};

/** A user's strict project, which sees Alidade as they do: through its declaration files. */
export class Compiler {
  readonly #root = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "alidade-docs-")));
  readonly #project = join(this.#root, "project");

  async install(): Promise<void> {
    const installed = join(this.#project, "node_modules/alidade");
    fs.symlinkSync(MODULES, join(this.#root, "node_modules"));
    fs.cpSync(join(ROOT, "package.json"), join(installed, "package.json"));
    const flags = ["--noEmit", "false", "--noCheck", "--emitDeclarationOnly"];
    for (const project of ["tsconfig.build.json", "core/plugins/htmx/browser"]) {
      await tsc(["--project", project, ...flags, "--outDir", join(installed, "dist")], ROOT);
    }
    this.write({ "package.json": '{ "type": "module" }' });
  }

  write(files: Record<string, string>): void {
    for (const [name, text] of Object.entries(files)) {
      fs.mkdirSync(dirname(join(this.#project, name)), { recursive: true });
      fs.writeFileSync(join(this.#project, name), text);
    }
  }

  /** Compiles these files as one program, and gives the errors. */
  async check(files: readonly string[]): Promise<string[]> {
    if (files.length === 0) return [];
    this.write({ "tsconfig.json": JSON.stringify({ compilerOptions, files }) });
    return tsc(["--pretty", "false"], this.#project).then(
      () => [],
      (error) => (error.stdout || String(error)).trim().split(/\n(?! )/),
    );
  }

  remove(): void {
    fs.rmSync(this.#root, { recursive: true, force: true });
  }
}

function tsc(args: readonly string[], cwd: string) {
  return promisify(execFile)(join(MODULES, ".bin/tsc"), args, { cwd });
}
