import { resolve } from "node:path";
import { didYouMean } from "../../../core/suggest.ts";
import { AppLoadError, parseReference } from "../../load-app.ts";
import { importModule } from "../../loading/import-module.ts";
import { failureIn } from "../../loading/load-error.ts";

/** What `file[:export]` names, as it is: unlike an app's factory, a function is not called. */
export async function loadExport<T>(reference: string, cwd: string, usual: string): Promise<T> {
  const { file, name } = parseReference(reference);
  const exports = await importModule(resolve(cwd, file)).catch((error: unknown) => {
    throw failureIn(file, error, cwd);
  });
  const found = name === undefined ? (exports[usual] ?? exports.default) : exports[name];
  if (found !== undefined) return found as T;
  const wanted = name ?? usual;
  const hint = didYouMean(wanted, Object.keys(exports)) || ` Name one as ${file}:<export>.`;
  throw new AppLoadError(`${file} has no export "${wanted}".${hint}`);
}
