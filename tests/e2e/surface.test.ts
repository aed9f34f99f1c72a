// A released name has to keep working for good. Add to surface.txt with care, and never remove.
import { readFileSync } from "node:fs";
import { parseSync } from "rolldown/utils";
import { expect, test } from "vitest";

const { exports } = JSON.parse(readFileSync("package.json", "utf8"));

function namesIn(file) {
  const { staticExports } = parseSync(file, readFileSync(file, "utf8")).module;
  return staticExports
    .flatMap(({ entries }) => entries)
    .map(({ exportName, isType }) => `${isType ? "type " : ""}${exportName.name ?? "*"}`)
    .sort();
}

test("the package exports the pinned names, and no others", () => {
  const found = Object.entries(exports).flatMap(([entry, { "@alidade/source": file }]) =>
    file ? [`alidade${entry.slice(1)}`, ...namesIn(file).map((name) => `  ${name}`)] : [],
  );
  const pinned = readFileSync(new URL("surface.txt", import.meta.url), "utf8");
  expect(found).toEqual(pinned.trimEnd().split("\n"));
});
