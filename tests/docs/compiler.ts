import { buildDeclarations, tsc } from "../cli/package.ts";
import { project } from "../cli/project.ts";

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
  readonly #project = project();

  write(files: Record<string, string>): void {
    this.#project.write(files);
  }

  /** Compiles these files as one program, and gives the errors. */
  async check(files: readonly string[]): Promise<string[]> {
    if (files.length === 0) return [];
    await buildDeclarations();
    this.write({ "tsconfig.json": JSON.stringify({ compilerOptions, files }) });
    return tsc(this.#project.folder, "--pretty", "false").then(
      () => [],
      (error) => (error.stdout || String(error)).trim().split(/\n(?! )/),
    );
  }
}
