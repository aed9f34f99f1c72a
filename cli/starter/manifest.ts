import { createRequire } from "node:module";
import { dirname, relative, sep } from "node:path";
import { UsageError } from "../usage-error.ts";

type Entries = Record<string, string>;

interface Manifest {
  main?: string;
  type?: string;
  scripts?: Entries;
  dependencies?: Entries;
  devDependencies?: Entries;
}

const require = createRequire(import.meta.url);

const SCRIPTS: Entries = {
  dev: "alidade run app.ts:createDevApp --reload --ignore resources",
  build: "alidade assets routes app.ts --output resources/routes.ts && vite build",
  start: "alidade run app.ts",
  test: "vitest run",
  typecheck: "tsc",
};
const DEPENDENCIES = ["alidade", "nunjucks", "zod"];
const DEV_DEPENDENCIES = [
  "@types/node",
  "@types/nunjucks",
  "htmx.org",
  "typescript",
  "vite",
  "vitest",
];

/** The starter's `package.json`, laid under the one that is there: what the user has, stays. */
export function mergeManifest(
  present: string | undefined,
  alidade: string,
): { text: string; notes: string[] } {
  const manifest = present === undefined ? ({ private: true } as Manifest) : parse(present);
  // A package with an entry point of its own may be CommonJS without saying so.
  if (manifest.main === undefined) manifest.type ??= "module";

  const scripts = { ...manifest.scripts };
  if (scripts.test?.includes("no test specified")) delete scripts.test;
  const notes = Object.entries(SCRIPTS)
    .filter(([name, command]) => (scripts[name] ??= command) !== command)
    .map(([name, command]) => `Kept your "${name}" script. The starter's is: ${command}`);

  const listed = { ...manifest.dependencies, ...manifest.devDependencies };
  const missing = (names: string[]) =>
    rangesOf(
      names.filter((name) => !(name in listed)),
      alidade,
    );
  const merged = {
    ...manifest,
    scripts,
    dependencies: { ...manifest.dependencies, ...missing(DEPENDENCIES) },
    devDependencies: { ...manifest.devDependencies, ...missing(DEV_DEPENDENCIES) },
  };
  const indent = /^[ \t]+/m.exec(present ?? "")?.[0] ?? 2;
  return { text: `${JSON.stringify(merged, undefined, indent)}\n`, notes };
}

/**
 * Where a project in `directory` is to get Alidade, which the registry does not have: from where the
 * manifest of the current folder gets it, or else from the copy that is running.
 */
export function sourceOfAlidade(current: string | undefined, directory: string): string {
  const { dependencies, devDependencies }: Manifest = current === undefined ? {} : parse(current);
  const running = `file:${dirname(require.resolve("alidade/package.json"))}`;
  const { alidade = running } = { ...dependencies, ...devDependencies };
  const path = /^file:(.+)/.exec(alidade)?.[1];
  return path ? `file:${relative(directory, path).replaceAll(sep, "/")}` : alidade;
}

/** The versions that this release of Alidade was tested with. */
function rangesOf(names: readonly string[], alidade: string): Entries {
  const own: Manifest = require("alidade/package.json");
  const ranges: Entries = { ...own.devDependencies, alidade };
  return Object.fromEntries(names.map((name) => [name, ranges[name] ?? "*"]));
}

function parse(text: string): Manifest {
  let manifest: unknown;
  try {
    manifest = JSON.parse(text.replace(/^\uFEFF/, ""));
  } catch (error) {
    throw new UsageError(`Nothing was written, as package.json is not JSON. ${String(error)}`);
  }
  if (typeof manifest === "object" && manifest !== null && !Array.isArray(manifest))
    return manifest;
  throw new UsageError("Nothing was written, as package.json does not hold an object.");
}
