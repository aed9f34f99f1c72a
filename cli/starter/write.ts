import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { UsageError } from "../usage-error.ts";
import { mergeManifest, sourceOfAlidade } from "./manifest.ts";

const STARTERS = fileURLToPath(new URL("../../starters", import.meta.url));
const IGNORED = ["node_modules", "dist"];

/** Writes all of a starter or none of it. `package.json` and `.gitignore` are only added to. */
export function writeStarter(
  directory: string,
  { template, force }: { template: string; force?: boolean },
): { written: string[]; notes: string[] } {
  if (existsSync(directory) && !statSync(directory).isDirectory()) {
    throw new UsageError(`${directory} is a file. Name the folder to write the project in.`);
  }
  const files = filesIn(join(STARTERS, template));
  const inTheWay = [...files.keys()].filter((name) => existsSync(join(directory, name)));
  if (inTheWay.length > 0 && !force) {
    throw new UsageError(
      `Nothing was written, as these exist already: ${inTheWay.join(", ")}.\n` +
        "Name another directory, or add --force to replace them.",
    );
  }
  const alidade = sourceOfAlidade(textOf("package.json"), directory);
  const { text, notes } = mergeManifest(textOf(join(directory, "package.json")), alidade);
  files.set("package.json", text);
  files.set(".gitignore", withIgnored(textOf(join(directory, ".gitignore")) ?? ""));

  for (const [name, content] of files) {
    mkdirSync(dirname(join(directory, name)), { recursive: true });
    writeFileSync(join(directory, name), content);
  }
  return { written: [...files.keys()], notes };
}

function filesIn(folder: string): Map<string, string | Buffer> {
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => statSync(join(folder, name)).isFile())
    .sort();
  return new Map(names.map((name) => [name, readFileSync(join(folder, name))]));
}

function textOf(file: string): string | undefined {
  return existsSync(file) ? readFileSync(file, "utf8") : undefined;
}

function withIgnored(present: string): string {
  const missing = IGNORED.filter((name) => !present.split(/\r?\n/).includes(name));
  return present.replace(/[^\n]$/, "$&\n") + missing.map((name) => `${name}\n`).join("");
}
