import { basename } from "node:path";
import type { Compiler } from "./compiler.ts";
import { namesIn, type Scope, sharedScope, STAND_INS } from "./names.ts";
import type { Page, Sample } from "./page.ts";

/** What the compiler says of the pages' `ts` samples, as `page.md:line: message`. */
export async function typeErrors(compiler: Compiler, pages: readonly Page[]): Promise<string[]> {
  const scope = sharedScope("../../stand-ins.ts");
  const modules = pages.flatMap((page) => modulesOf(page, new Map(scope)));
  compiler.write({ ...Object.fromEntries(modules), "stand-ins.ts": STAND_INS });

  // A sample that adds to Alidade's types does so for its whole program, so those go in their own.
  const program = (augmenting: boolean) =>
    modules.flatMap(([path, code]) => (code.includes("declare module") === augmenting ? path : []));
  const errors = [
    ...(await compiler.check(program(false))),
    ...(await compiler.check(program(true))),
  ];
  return errors.map((error) =>
    error.replace(/^pages\/(\S+\.md)\/\S+\((\d+),\d+\): error TS\d+/, "$1:$2"),
  );
}

/** Makes each sample a module, in a folder named for its page, with the page's line numbers. */
function modulesOf(page: Page, scope: Scope): [path: string, code: string][] {
  return page.samplesIn("ts").map((sample) => {
    const file = sample.file ?? `line-${sample.line}.ts`;
    const { declared, imported, exported } = namesIn(sample.code);
    const imports = sample.file ? "" : importsFor(sample, scope, [...declared, ...imported]);
    // What a sample declares, the rest of its page may use.
    for (const name of declared) scope.set(name, `./${file}`);
    const exports = [...new Set(declared)].filter((name) => !exported.includes(name));
    const code = `${imports}${"\n".repeat(sample.line - 1)}${sample.code}\nexport { ${exports} };`;
    return [`pages/${basename(page.path)}/${file}`, code];
  });
}

function importsFor({ code }: Sample, scope: Scope, own: readonly string[]): string {
  return [...new Set(code.match(/[\w$]+/g))]
    .filter((word) => scope.has(word) && !own.includes(word))
    .map((name) => `import { ${name} } from ${JSON.stringify(scope.get(name))};`)
    .join(" ");
}
