import { statSync } from "node:fs";
import { resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import type * as Nunjucks from "nunjucks";
import {
  ConfigurationError,
  refuseUnknownOptions,
  requirePeer,
  SafeHtml,
  type TemplateEngine,
} from "../../index.ts";

export interface NunjucksEngineOptions {
  /** The first that has a template gives it. */
  directories: readonly (string | URL)[];
  /** Reads templates again at each render, for development. */
  reload?: boolean;
  /** Makes it an error to print `undefined` or `null`. */
  strict?: boolean;
}

type Values = Readonly<Record<string, unknown>>;

/** Renders Nunjucks templates, whose syntax is Jinja's. Values are escaped. */
export class NunjucksEngine implements TemplateEngine {
  /** For your own filters, globals and extensions, which must be synchronous. */
  readonly environment: Nunjucks.Environment;

  readonly #nunjucks = requirePeer<typeof Nunjucks>("nunjucks", "NunjucksEngine");

  constructor(options: NunjucksEngineOptions) {
    refuseUnknownOptions("NunjucksEngine", options, ["directories", "reload", "strict"]);
    const folders = existingFolders(options.directories);
    const loader = new this.#nunjucks.FileSystemLoader(folders, { noCache: options.reload });
    this.environment = new this.#nunjucks.Environment(confined(loader, folders), {
      autoescape: true,
      throwOnUndefined: options.strict,
    });
    // With a prototype, the cache would seem to hold a template named "constructor".
    Object.assign(loader, { cache: Object.create(null) });
    compileOnLoad(this.environment);
  }

  /** Helpers are globals for the length of one render, since imported macros see nothing else. */
  render(name: string, context: Values = {}, helpers: Values = {}): string {
    const environment = this.environment as Nunjucks.Environment & { globals: Values };
    const { globals } = environment;
    environment.globals = { ...this.#marked(helpers), ...globals };
    try {
      return environment.render(name, this.#marked(context));
    } finally {
      environment.globals = globals;
    }
  }

  /** Turns `SafeHtml` into Nunjucks' own kind, as a value or as a function's result. */
  #marked(values: Values): Values {
    const mark = (value: unknown): unknown => {
      if (value instanceof SafeHtml) return new this.#nunjucks.runtime.SafeString(String(value));
      if (typeof value !== "function") return value;
      return new Proxy(value, { apply: (fn, self, args) => mark(Reflect.apply(fn, self, args)) });
    };
    // Nunjucks copies by assignment, and would make that key's value the context's prototype.
    const entries = Object.entries(values).filter(([key]) => key !== "__proto__");
    return Object.fromEntries(entries.map(([key, value]) => [key, mark(value)]));
  }
}

function existingFolders(directories: NunjucksEngineOptions["directories"]): string[] {
  if (!Array.isArray(directories) || directories.length === 0) {
    throw new ConfigurationError('NunjucksEngine needs a list: { directories: ["templates"] }.');
  }
  return directories.map((directory: string | URL) => {
    const folder = resolve(directory instanceof URL ? fileURLToPath(directory) : directory);
    if (statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return folder;
    throw new ConfigurationError(`NunjucksEngine: There is no folder ${folder}.`);
  });
}

/** The loader's own check lets `../templates-old/x` out of `templates`. */
function confined(loader: Nunjucks.FileSystemLoader, folders: readonly string[]) {
  const getSource = loader.getSource.bind(loader);
  const isInside = (name: string) => folders.some((it) => resolve(it, name).startsWith(it + sep));
  return Object.assign(loader, {
    getSource: (name: string) => (isInside(name) ? withoutBom(getSource(name)) : null),
  });
}

/** In an included template, the mark would show as a gap in the page. */
function withoutBom(source: Nunjucks.LoaderSource | null): Nunjucks.LoaderSource | null {
  return source && { ...source, src: source.src.replace(/^\uFEFF/, "") };
}

/** Left until its use, an included template's syntax error is thrown later, and ends the process. */
function compileOnLoad(environment: Nunjucks.Environment): void {
  const load: (...args: never[]) => unknown = environment.getTemplate.bind(environment);
  const getTemplate = (name: unknown, eager: unknown, ...rest: unknown[]): unknown =>
    Reflect.apply(load, undefined, [name, eager || true, ...rest]);
  Object.assign(environment, { getTemplate });
}
