import { readFileSync, statSync } from "node:fs";
import { type App, ConfigurationError, SafeHtml } from "../../index.ts";
import { type Assets, tagFor } from "./assets.ts";

interface Chunk {
  readonly file: string;
  readonly css?: readonly string[];
  readonly assets?: readonly string[];
  readonly imports?: readonly string[];
}

interface Manifest {
  readonly modified: number;
  readonly chunks: ReadonlyMap<string, Chunk>;
  readonly files: ReadonlySet<string>;
}

const HASHED_NAME = /[-.][\w-]{8}\.\w+$/;

/** Assets from `vite build`. The manifest is read when a page needs it, and again if it changes. */
export class BuiltAssets implements Assets {
  readonly #path: string;
  readonly #urlOf: (file: string, app: App) => string;
  #read: Manifest | undefined;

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

  /** Whether a file's name changes with its content. What Vite copies from `public` keeps its name. */
  isHashed(file: string): boolean {
    return HASHED_NAME.test(file) && this.#manifest()?.files.has(file) === true;
  }

  #chunks(): ReadonlyMap<string, Chunk> {
    const manifest = this.#manifest();
    if (manifest) return manifest.chunks;
    throw new ConfigurationError(
      `There is no Vite manifest at ${this.#path}. Run "vite build" with build.manifest on, ` +
        'or give VitePlugin the option "dev".',
    );
  }

  #manifest(): Manifest | undefined {
    const modified = statSync(this.#path, { throwIfNoEntry: false })?.mtimeMs;
    if (modified === undefined) return undefined;
    if (this.#read?.modified !== modified) {
      const chunks = new Map(Object.entries<Chunk>(JSON.parse(readFileSync(this.#path, "utf8"))));
      this.#read = { modified, chunks, files: new Set([...chunks.values()].flatMap(filesOf)) };
    }
    return this.#read;
  }
}

function filesOf({ file, css = [], assets = [] }: Chunk): string[] {
  return [file, ...css, ...assets];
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
