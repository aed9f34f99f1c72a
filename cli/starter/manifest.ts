import { createRequire } from "node:module";
import { UsageError } from "../usage-error.ts";

type Entries = Record<string, string>;

interface Manifest {
  version?: string;
  main?: string;
  type?: string;
  scripts?: Entries;
  dependencies?: Entries;
  devDependencies?: Entries;
}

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
export function mergeManifest(present: string | undefined): { text: string; notes: string[] } {
  const manifest = present === undefined ? ({ private: true } as Manifest) : parse(present);
  // A package with an entry point of its own may be CommonJS without saying so.
  if (manifest.main === undefined) manifest.type ??= "module";

  const scripts = { ...manifest.scripts };
  if (scripts.test?.includes("no test specified")) delete scripts.test;
  const notes = Object.entries(SCRIPTS)
    .filter(([name, command]) => (scripts[name] ??= command) !== command)
    .map(([name, command]) => `Kept your "${name}" script. The starter's is: ${command}`);

  const listed = { ...manifest.dependencies, ...manifest.devDependencies };
  const missing = (names: string[]) => rangesOf(names.filter((name) => !(name in listed)));
  const merged = {
    ...manifest,
    scripts,
    dependencies: { ...manifest.dependencies, ...missing(DEPENDENCIES) },
    devDependencies: { ...manifest.devDependencies, ...missing(DEV_DEPENDENCIES) },
  };
  const indent = /^[ \t]+/m.exec(present ?? "")?.[0] ?? 2;
  return { text: `${JSON.stringify(merged, undefined, indent)}\n`, notes };
}

/** The versions that this release of Alidade was tested with. */
function rangesOf(names: readonly string[]): Entries {
  const own: Manifest = createRequire(import.meta.url)("alidade/package.json");
  const ranges: Entries = { ...own.devDependencies, alidade: `^${own.version}` };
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
