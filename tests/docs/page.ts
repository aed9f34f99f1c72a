import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { marked, type MarkedToken } from "marked";
import { ROOT } from "../cli/package.ts";

/** A fenced block of code. */
export interface Sample {
  readonly language: string;
  readonly code: string;
  /** The page's line that the code starts on. */
  readonly line: number;
  /** A sample that begins with a comment such as `// app.ts` is the whole of that file. */
  readonly file: string | undefined;
}

/** A page of Markdown. Its path is relative to the repository. */
export class Page {
  readonly path: string;
  readonly samples: Sample[] = [];
  readonly #tokens: MarkedToken[] = [];

  constructor(path: string, text = readFileSync(join(ROOT, path), "utf8")) {
    this.path = path;
    void marked.walkTokens(marked.lexer(text), (token) => {
      this.#tokens.push(token as MarkedToken);
    });
    // The lexer gives no positions, but it gives the blocks in the order of their fences.
    const fences = text.split("\n").flatMap((line, index) => (/^\s*```/.test(line) ? [index] : []));
    for (const [index, { lang = "", text: code }] of this.all("code").entries()) {
      const file = /^\/\/ ([\w.-]+\.(?:ts|json))\n/.exec(code)?.[1];
      this.samples.push({ language: lang, code, line: (fences[index * 2] ?? 0) + 2, file });
    }
  }

  all<Type extends MarkedToken["type"]>(type: Type) {
    return this.#tokens.filter(
      (token): token is Extract<MarkedToken, { type: Type }> => token.type === type,
    );
  }

  samplesIn(language: string): Sample[] {
    return this.samples.filter((sample) => sample.language === language);
  }
}

/** The README and every page under docs/. */
export function manual(): Page[] {
  const paths = [...readdirSync(ROOT), ...readdirSync(join(ROOT, "docs")).map((n) => `docs/${n}`)];
  return paths.filter((path) => path.endsWith(".md")).map((path) => new Page(path));
}
