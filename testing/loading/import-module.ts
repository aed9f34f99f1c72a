import { existsSync } from "node:fs";
import { createRequire, register as registerHooks } from "node:module";
import { dirname, join, sep } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

type Exports = Record<string, unknown>;

const OWN_ROOT = fileURLToPath(new URL("../..", import.meta.url));
const OWN_FOLDERS = ["core", "testing", "devtools"].map((name) => join(OWN_ROOT, name) + sep);
const NEEDS_ESM = /Top-level await is currently not supported|alidade's source cannot be required/;

/** A module hook. It changes the URL too, since Node remembers a failure under the old one. */
const TYPESCRIPT_AS_ESM = `export async function resolve(specifier, context, next) {
  const found = await next(specifier, context);
  const [file] = found.url.split(/[?]|%3Ftsx-/);
  const isUsers = /[.]tsx?$/.test(file) && !file.includes("/node_modules/");
  if (!isUsers || found.format?.startsWith("module")) return found;
  return { ...found, format: "module", url: file + "?esm" };
}`;

let registered: Promise<void> | undefined;

/**
 * Imports a user's file as `tsx` would run it. Outside a `"type": "module"` package that means as
 * CommonJS; what cannot work that way, such as a top-level `await`, is tried again as an ES module.
 */
export async function importModule(path: string): Promise<Exports> {
  await (registered ??= registerTypeScript(nearestTsconfig(dirname(path))));
  const { href } = pathToFileURL(path);
  try {
    return exportsOf(await import(href), path);
  } catch (error) {
    if (!NEEDS_ESM.test(String(error))) throw error;
    registerHooks(`data:text/javascript,${encodeURIComponent(TYPESCRIPT_AS_ESM)}`);
    return import(`${href}?esm`);
  }
}

async function registerTypeScript(tsconfig: string | undefined): Promise<void> {
  const [esm, commonJs] = await Promise.all([import("tsx/esm/api"), import("tsx/cjs/api")]);
  const { extensions } = createRequire(import.meta.url);
  const native = extensions[".js"];

  // The CommonJS hook takes its tsconfig from the environment alone.
  const chosen = process.env.TSX_TSCONFIG_PATH;
  if (!chosen && tsconfig) process.env.TSX_TSCONFIG_PATH = tsconfig;
  commonJs.register();
  esm.register({ tsconfig: chosen || tsconfig });
  if (!chosen) delete process.env.TSX_TSCONFIG_PATH;

  // tsx would compile a second copy of alidade, whose classes and Apps this one would not know.
  // Node's own `require` shares the copy that is already imported.
  for (const extension of [".js", ".ts"]) {
    const compile = extensions[extension];
    extensions[extension] = (module, file) => {
      if (!OWN_FOLDERS.some((folder) => file.startsWith(folder))) return compile?.(module, file);
      if (file.endsWith(".ts")) throw new Error("alidade's source cannot be required");
      return native(module, file);
    };
  }
}

/** Node only guesses at a CommonJS file's names; the whole of `module.exports` is its default. */
function exportsOf(namespace: Exports, path: string): Exports {
  const { cache, resolve } = createRequire(import.meta.url);
  const whole = namespace.default;
  if (whole === undefined || cache[resolve(path)]?.exports !== whole) return namespace;
  const isList = Object.getPrototypeOf(whole ?? 0) === Object.prototype;
  const isApp = !isList || ["fetch", "listen"].some((method) => method in (whole as Exports));
  return isApp ? { default: whole } : (whole as Exports);
}

function nearestTsconfig(folder: string): string | undefined {
  const file = join(folder, "tsconfig.json");
  if (existsSync(file)) return file;
  return dirname(folder) === folder ? undefined : nearestTsconfig(dirname(folder));
}
