import { type App, SafeHtml } from "../../index.ts";

/** Where a page gets its scripts and styles: Vite's dev server, or what Vite built. */
export interface Assets {
  /** The tags that load these entries and all that they import. */
  tags(entries: readonly string[], app: App): SafeHtml[];
  /** The tags for hot module replacement. */
  hmr(): SafeHtml[];
  /** The URL of one source file. */
  url(source: string, app: App): string;
}

const STYLE = /\.(css|less|sass|scss|styl|stylus|pcss|postcss)$/;

/** A stylesheet or a module script, by the file's extension. */
export function tagFor(url: string): SafeHtml {
  return STYLE.test(url)
    ? SafeHtml.of`<link rel="stylesheet" href="${url}">`
    : SafeHtml.of`<script type="module" src="${url}"></script>`;
}

export function urlBelow(base: string, path: string): string {
  return `${base.replace(/\/$/, "")}/${encodeURI(path).replace(/[?#]/g, encodeURIComponent)}`;
}
