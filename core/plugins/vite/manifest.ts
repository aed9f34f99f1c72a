import { readFileSync, statSync } from "node:fs";
import { type App, ConfigurationError, SafeHtml } from "../../index.ts";
import { type Assets, tagFor } from "./assets.ts";

interface Chunk {
  readonly file: string;
  readonly css?: readonly string[];
  readonly imports?: readonly string[];
}

/** Assets from `vite build`. The manifest is read when a page needs it, and again if it changes. */
export class BuiltAssets implements Assets {
  readonly #path: string;
  readonly #urlOf: (file: string, app: App) => string;
  #read: { modified: number; chunks: ReadonlyMap<string, Chunk> } | undefined;

  constructor(manifestPath: string, urlOf: (file: string, app: App) => string) {
    this.#path = manifestPath;
    this.#urlOf = urlOf;
  }

  tags(entries: readonly string[], app: App): SafeHtml[] {
    const chunks = this.#chunks();
    const own = entries.map((entry) => chunkFor(entry, chunks));
    const all = withImports(own, chunks);
    const styles = all.flatMap(({ css = [] }) => css);
    const loaded = new Set([...styles, ...own.map(({ file }) => file)]);
    const preloaded = all.map(({ file }) => file).filter((file) => !loaded.has(file));
    return [
      ...[...loaded].map((file) => tagFor(this.#urlOf(file, app))),
      ...preloaded.map(
        (file) => SafeHtml.of`<link rel="modulepreload" href="${this.#urlOf(file, app)}">`,
      ),
    ];
  }

  hmr(): SafeHtml[] {
    return [];
  }

  url(source: string, app: App): string {
    return this.#urlOf(chunkFor(source, this.#chunks()).file, app);
  }

  #chunks(): ReadonlyMap<string, Chunk> {
    const modified = statSync(this.#path, { throwIfNoEntry: false })?.mtimeMs;
    if (modified === undefined) {
      throw new ConfigurationError(
        `There is no Vite manifest at ${this.#path}. Run "vite build" with build.manifest on, ` +
          'or give VitePlugin the option "dev".',
      );
    }
    if (this.#read?.modified !== modified) {
      const manifest: Record<string, Chunk> = JSON.parse(readFileSync(this.#path, "utf8"));
      this.#read = { modified, chunks: new Map(Object.entries(manifest)) };
    }
    return this.#read.chunks;
  }
}

function chunkFor(source: string, chunks: ReadonlyMap<string, Chunk>): Chunk {
  const chunk = chunks.get(source);
  if (chunk) return chunk;
  const known = [...chunks.keys()].filter((key) => !key.startsWith("_")).join(", ");
  throw new ConfigurationError(`Vite did not build "${source}". Its manifest has: ${known}.`);
}

/** Imports come before their importers, so that styles cascade as they do in development. */
function withImports(entries: readonly Chunk[], chunks: ReadonlyMap<string, Chunk>): Chunk[] {
  const seen = new Set<Chunk>();
  const visit = (chunk: Chunk): Chunk[] => {
    if (seen.has(chunk)) return [];
    seen.add(chunk);
    return [...(chunk.imports ?? []).flatMap((key) => visit(chunkFor(key, chunks))), chunk];
  };
  return entries.flatMap(visit);
}
