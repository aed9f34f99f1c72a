import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { importModule } from "../../testing/loading/import-module.ts";
import { failureIn } from "../../testing/loading/load-error.ts";
import { offStdout } from "../output.ts";
import { UsageError } from "../usage-error.ts";

/** All that one of the user's modules exports. */
export async function loadExports(file: string): Promise<Record<string, unknown>> {
  const path = resolve(file);
  if (!existsSync(path)) throw new UsageError(`There is no file ${path}`);
  return offStdout(() => importModule(path)).catch((error: unknown) => {
    throw failureIn(file, error, process.cwd());
  });
}
