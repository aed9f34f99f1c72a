import { readFileSync } from "node:fs";
import { join } from "node:path";
import { type ESTree, parseSync } from "vite";
import { ROOT } from "../cli/package.ts";

/** The module that each name comes from. */
export type Scope = Map<string, string>;

const read = (path: string) => readFileSync(join(ROOT, path), "utf8");

export const STAND_INS = read("tests/docs/stand-ins.ts");

/** What a sample may use without importing it: the public names, and the stand-ins. */
export function sharedScope(standInsSpecifier: string): Scope {
  const scope: Scope = new Map();
  const add = (specifier: string, code: string) => {
    for (const name of new Set(namesIn(code).exported)) {
      if (scope.has(name)) throw new Error(`${name} is in ${scope.get(name)} and ${specifier}.`);
      scope.set(name, specifier);
    }
  };
  const { exports } = JSON.parse(read("package.json"));
  for (const entry of Object.keys(exports)) {
    const source = exports[entry]["@alidade/source"];
    if (source) add(`alidade${entry.slice(1)}`, read(source));
  }
  add(standInsSpecifier, STAND_INS);
  return scope;
}

/** The names at the top level of a module. */
export function namesIn(code: string) {
  const { program, module } = parseSync("sample.ts", code, { sourceType: "module" });
  return {
    declared: program.body.flatMap(boundBy),
    imported: module.staticImports.flatMap(({ entries }) => entries.map((e) => e.localName.value)),
    exported: module.staticExports.flatMap(({ entries }) =>
      entries.flatMap(({ exportName }) => exportName.name ?? []),
    ),
  };
}

function boundBy(node: ESTree.Node | null): string[] {
  switch (node?.type) {
    case "Identifier":
      return [node.name];
    case "ExportNamedDeclaration":
      return boundBy(node.declaration);
    case "VariableDeclaration":
      return node.declarations.flatMap(({ id }) => boundBy(id));
    case "ObjectPattern":
      return node.properties.flatMap((each) => boundBy("key" in each ? each.value : each));
    case "ArrayPattern":
      return node.elements.flatMap(boundBy);
    case "ClassDeclaration":
    case "FunctionDeclaration":
    case "TSInterfaceDeclaration":
    case "TSTypeAliasDeclaration":
      return boundBy(node.id);
    default:
      return [];
  }
}
