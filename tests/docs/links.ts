import { existsSync } from "node:fs";
import { join, posix } from "node:path";
import GithubSlugger from "github-slugger";
import { ROOT } from "../cli/package.ts";
import { Page } from "./page.ts";

/** Where a page's relative links and images lead, as paths from the repository's root. */
export function linksOf(page: Page) {
  return [...page.all("link"), ...page.all("image")]
    .filter(({ href }) => !URL.canParse(href))
    .map(({ href }) => {
      const [file, anchor] = decodeURI(href).split("#");
      return { href, anchor, path: file ? posix.join(page.path, "..", file) : page.path };
    });
}

export function brokenLinks(page: Page): string[] {
  return linksOf(page).flatMap(({ href, path, anchor }) => {
    if (!existsSync(join(ROOT, path))) return [`${page.path}: no such file: ${href}`];
    if (anchor === undefined || anchorsOf(path === page.path ? page : new Page(path)).has(anchor)) {
      return [];
    }
    return [`${page.path}: no such heading: ${href}`];
  });
}

function anchorsOf(page: Page): Set<string> {
  const slugger = new GithubSlugger();
  return new Set(page.all("heading").map(({ text }) => slugger.slug(text)));
}
