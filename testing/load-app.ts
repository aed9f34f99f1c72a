import { existsSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { didYouMean } from "../core/suggest.ts";
import { importModule } from "./loading/import-module.ts";
import { AppLoadError, failureIn } from "./loading/load-error.ts";

export { AppLoadError };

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
  const exported = await loadExport(reference, cwd, ["app", "default", "createApp"]);
  let app = exported;
  try {
    if (isFactory(exported)) app = await exported();
  } catch (error) {
    throw failureIn(parseReference(reference).file, error, cwd);
  }
  if ((typeof app === "object" && app !== null) || typeof app === "function") return app;
  const verb = app === exported ? "is" : "returned";
  throw new AppLoadError(`${reference} ${verb} ${app === null ? app : typeof app}, not an app.`);
}

/** What `file[:export]` names, as it is. With no export named, the first of `usual` that it has. */
export async function loadExport(
  reference: string,
  cwd: string,
  usual: readonly string[],
): Promise<unknown> {
  const { file, name } = parseReference(reference);
  const path = resolve(cwd, file);
  if (!existsSync(path)) throw new AppLoadError(`There is no file ${path}`);
  if (statSync(path).isDirectory()) {
    throw new AppLoadError(`${path} is a folder. Name the file that exports the app.`);
  }
  const exports = await importModule(path).catch((error: unknown) => {
    throw failureIn(file, error, cwd);
  });
  const found = name ?? usual.find((each) => exports[each] !== undefined);
  if (found !== undefined && found in exports) return exports[found];

  const names = Object.keys(exports);
  if (names.length === 0) {
    const advice = usual.includes("app") ? " Export the app, and call listen in another file." : "";
    throw new AppLoadError(`${file} exports nothing.${advice}`);
  }
  const has = `It exports: ${names.join(", ")}.`;
  throw new AppLoadError(
    name === undefined
      ? `${file} has no export ${usual.join(" or ")}. ${has} Name one as ${file}:<export>.`
      : `${file} has no export "${name}".${didYouMean(name, names) || ` ${has}`}`,
  );
}

/** A Node listener takes a request and a response, so it never has fewer than two parameters. */
function isFactory(value: unknown): value is () => unknown {
  return typeof value === "function" && value.length < 2;
}
