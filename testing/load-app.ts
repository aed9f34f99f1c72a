import { existsSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { didYouMean } from "../core/suggest.ts";
import { importModule } from "./loading/import-module.ts";
import { AppLoadError, failureIn } from "./loading/load-error.ts";

export { AppLoadError };

type Exports = Readonly<Record<string, unknown>>;

const USUAL_EXPORTS = ["app", "default", "createApp"];

/** Splits `file[:export]`. The colon of a Windows drive is part of the file. */
export function parseReference(reference: string): { file: string; name: string | undefined } {
  const [, file = reference, name] = /^(.{2,}):([\p{ID_Continue}$]+)$/u.exec(reference) ?? [];
  return { file, name };
}

/**
 * Imports `file[:export]` and gives what it exports: an App, or another framework's app. A factory,
 * which is a function that needs no arguments, is called. Any failure is an `AppLoadError`.
 */
export async function loadApp(reference: string, cwd = process.cwd()): Promise<object> {
  const { file, name } = parseReference(reference);
  const path = resolve(cwd, file);
  if (!existsSync(path)) throw new AppLoadError(`There is no file ${path}`);
  if (statSync(path).isDirectory()) {
    throw new AppLoadError(`${path} is a folder. Name the file that exports the app.`);
  }

  const fail = (error: unknown): never => {
    throw failureIn(file, error, cwd);
  };
  const exported = pick(await importModule(path).catch(fail), file, name);
  const app = isFactory(exported) ? await (async () => exported())().catch(fail) : exported;
  if ((typeof app === "object" && app !== null) || typeof app === "function") return app;
  const verb = app === exported ? "is" : "returned";
  throw new AppLoadError(`${reference} ${verb} ${app === null ? app : typeof app}, not an app.`);
}

function pick(exports: Exports, file: string, name: string | undefined): unknown {
  const found = name ?? USUAL_EXPORTS.find((each) => exports[each] !== undefined);
  if (found !== undefined && found in exports) return exports[found];

  const names = Object.keys(exports);
  const has = names.length > 0 ? `It exports: ${names.join(", ")}.` : "It exports nothing.";
  throw new AppLoadError(
    name === undefined
      ? `${file} has no export app, default or createApp. ${has} Name one as ${file}:<export>.`
      : `${file} has no export "${name}".${didYouMean(name, names) || ` ${has}`}`,
  );
}

/** A Node listener takes a request and a response, so it never has fewer than two parameters. */
function isFactory(value: unknown): value is () => unknown {
  return typeof value === "function" && value.length < 2;
}
