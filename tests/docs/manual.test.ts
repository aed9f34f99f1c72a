import { describe, expect, test } from "vitest";
import { routesModule } from "../../core/plugins/vite/routes-module.ts";
import { wrongCommands } from "./commands.ts";
import { Compiler } from "./compiler.ts";
import { brokenLinks } from "./links.ts";
import { manual, Page } from "./page.ts";
import { typeErrors } from "./type-check.ts";

const compiler = new Compiler();
const pages = manual();
const fenced = (language: string, code: string) => `\`\`\`${language}\n${code}\n\`\`\`\n\n`;

describe("the manual", () => {
  test("has TypeScript samples that compile", async () => {
    const routes = routesModule([
      { method: "GET", path: "/books/{id:int}", name: "book", opt: {} },
    ]);
    compiler.write({ "pages/vite.md/routes.ts": routes });
    expect(await typeErrors(compiler, pages)).toEqual([]);
  }, 120_000);

  test("has no sample that escapes the compiler", () => {
    const escaping = pages.flatMap(({ path, samples }) =>
      samples
        .filter(
          ({ language, code }) =>
            /^(typescript|tsx|[cm]?jsx?|javascript|bash|shell|console|ts .*)$/.test(language) ||
            /@ts-(ignore|nocheck)|(as|:) any\b/.test(code),
        )
        .map(({ line }) => `${path}:${line}`),
    );
    expect(escaping).toEqual([]);
  });

  test("links only to files and headings that exist", () => {
    expect(pages.flatMap(brokenLinks)).toEqual([]);
  });

  test("never installs Alidade by name, since the registry does not have it", () => {
    const installing = pages.filter(({ samples }) =>
      samples.some(({ code }) => /\b(install|add|i)( \S+)* alidade(\s|@|$)/.test(code)),
    );
    expect(installing.map(({ path }) => path)).toEqual([]);
  });

  test("names only commands and flags that exist", () => {
    expect(pages.flatMap(wrongCommands)).toEqual([]);
  });
});

describe("these checks notice", () => {
  test("a wrong sample, at its line of the page", async () => {
    const samples = [
      'const shown = get("/{id:int}", ({ params }) => params.id.toFixed());',
      'get("/{id:int}", ({ params }) => params.id.toUpperCase());',
      'await client.get("/", { jsno: {} });',
      "Book.parse({}).titel;",
      "shown.nothing;",
      'import { Missing } from "alidade";',
      "unheardOf();",
      "// whole.ts\nnew App({});",
    ];
    const page = new Page("docs/wrong.md", samples.map((code) => fenced("ts", code)).join(""));
    expect((await typeErrors(compiler, [page])).sort()).toEqual([
      expect.stringMatching(/^wrong.md:10: .*'jsno'/s),
      expect.stringMatching(/^wrong.md:14: .*'titel'/),
      expect.stringMatching(/^wrong.md:18: .*'nothing'/),
      expect.stringMatching(/^wrong.md:22: .*'Missing'/),
      expect.stringMatching(/^wrong.md:26: .*'unheardOf'/),
      expect.stringMatching(/^wrong.md:31: .*'App'/),
      expect.stringMatching(/^wrong.md:6: .*'toUpperCase'/),
    ]);
  }, 120_000);

  test("a broken link", () => {
    const text = "[a](apps.md#state) [b](apps.md#nope) ![c](nope.svg) [d](https://example.com)";
    expect(brokenLinks(new Page("docs/wrong.md", text))).toEqual([
      "docs/wrong.md: no such heading: apps.md#nope",
      "docs/wrong.md: no such file: nope.svg",
    ]);
  });

  test("an unknown command or flag", () => {
    const script = "npm install alidade --save\nA=1 npx alidade run -p 0 \\\n  --relaod | cat -n";
    const text = `${fenced("sh", script)}Try \`alidade schema yaml\` or \`alidade routes -v\`.`;
    expect(wrongCommands(new Page("docs/wrong.md", text))).toEqual([
      "docs/wrong.md: alidade run -p 0 --relaod: no such flag: --relaod",
      "docs/wrong.md: alidade schema yaml: no such command: yaml",
    ]);
  });
});
