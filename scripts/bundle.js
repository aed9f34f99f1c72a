// Joins the package's own modules into a few files, since Node spends far longer on finding and
// linking a module than on running it. Dependencies stay outside, and each module has one copy.
import { chmodSync, cpSync, readFileSync } from "node:fs";
import { dirname, isAbsolute, join, posix, relative, sep } from "node:path";
import { build } from "rolldown";
import { parseSync, Visitor } from "rolldown/utils";

const ROOT = dirname(import.meta.dirname);
const { exports } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));

const BIN = "cli/bin.ts";
const WORKER = "testing/transports/worker/main.ts";

/** The public entries, and the modules that a process or a thread begins with. */
const ENTRIES = [
  ...Object.values(exports).flatMap((entry) => entry["@alidade/source"] ?? []),
  BIN,
  WORKER,
  "testing/transports/live/child.ts",
];

/** A source file's path from the root, without its extension. */
const nameOf = (file) =>
  relative(ROOT, file)
    .replaceAll(sep, "/")
    .replace(/\.tsx?$/, "");

/** `import.meta.url` stays the URL that a module would have alone, whichever file it ends up in. */
const keepModuleUrls = {
  name: "keep-module-urls",
  transform(code, file) {
    if (!code.includes("import.meta")) return null;
    const uses = [];
    new Visitor({
      MemberExpression(node) {
        if (code.slice(node.start, node.end) === "import.meta.url") uses.push(node);
      },
    }).visit(parseSync(file, code).program);
    const url = `new URL("<dist>/${nameOf(file)}.js", import.meta.url).href`;
    return uses.reduceRight(
      (text, use) => text.slice(0, use.start) + url + text.slice(use.end),
      code,
    );
  },
  renderChunk: (code, { fileName }) =>
    code.replaceAll("<dist>", posix.relative(posix.dirname(fileName), ".")),
};

/**
 * Names the file for a module that most programs load. Left alone, the bundler makes a file for each
 * combination of importers, which is dozens. `base` keeps the framework out of `alidade --help`.
 */
function sharedChunkOf(file, graph) {
  const isLoadedBy = (entry) => closureOf(join(ROOT, entry), graph).has(file);
  if (nameOf(file) === "cli/bin") return null;
  if (isLoadedBy(BIN)) return nameOf(file).startsWith("cli/") ? "cli" : "base";
  if (isLoadedBy("core/index.ts")) return "core";
  return isLoadedBy("testing/index.ts") && isLoadedBy(WORKER) ? "testing" : null;
}

const closures = new Map();

/** A module and all that it imports statically. */
function closureOf(entry, graph) {
  if (!closures.has(entry)) {
    const files = new Set([entry]);
    for (const file of files) graph.getModuleInfo(file)?.importedIds.forEach((id) => files.add(id));
    closures.set(entry, files);
  }
  return closures.get(entry);
}

/** The compiler's own helpers, such as that for `using`, are no dependency of the package. */
const isDependency = (specifier) =>
  !isAbsolute(specifier) && !/^(\.|@oxc-project\/runtime\/)/.test(specifier);

/** Writes all that the package needs at run time. */
export async function bundle(dist) {
  const files = ENTRIES.map((entry) => join(ROOT, entry));
  await build({
    cwd: ROOT,
    input: Object.fromEntries(files.map((file) => [nameOf(file), file])),
    platform: "node",
    external: isDependency,
    transform: { target: "node20.19" },
    preserveEntrySignatures: "allow-extension",
    plugins: [keepModuleUrls],
    output: {
      dir: dist,
      // Stack frames under `core` are known not to be the user's.
      chunkFileNames: "core/chunks/[name]-[hash].js",
      keepNames: true,
      codeSplitting: {
        groups: [{ name: sharedChunkOf, debugName: "shared" }],
        includeDependenciesRecursively: false,
      },
    },
  });
  chmodSync(join(dist, "cli/bin.js"), 0o755);
  cpSync(join(ROOT, "starters"), join(dist, "starters"), { recursive: true });
  // Browsers, threads and subprocesses load these JavaScript files as they are.
  for (const folder of ["core/plugins/htmx/browser", "testing/transports"]) {
    const filter = (path) => !/\.(ts|json)$/.test(path);
    cpSync(join(ROOT, folder), join(dist, folder), { recursive: true, filter });
  }
}
