import { join, posix, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import {
  type AppConfig,
  ConfigurationError,
  file,
  get,
  LocalFileSystem,
  type Plugin,
  refuseUnknownOptions,
  type RouteInfo,
  Router,
  SafeHtml,
  type TemplateHelper,
} from "../../index.ts";
import { type Assets, urlBelow } from "./assets.ts";
import { servedAssets, startDevServer } from "./dev-server.ts";
import { BuiltAssets } from "./manifest.ts";
import { writeRoutesModule } from "./routes-module.ts";

export interface VitePluginOptions {
  /** The folder of Vite's config file. Default: the working directory. */
  root?: string | URL;
  /** `true` runs Vite's dev server with the app; a URL names one that you run. Default: false. */
  dev?: boolean | string;
  /** Vite's `build.outDir`, from `root`. Default: `dist`. */
  outDir?: string;
  /** Where the app serves `outDir`, or the URL of another host that does. Default: `/build`. */
  base?: string;
  /** With `dev`, the module of the typed `route()` is written here, from `root`, at start-up. */
  routesFile?: string;
}

const ROUTE_NAME = "viteAssets";

/** Gives templates `vite(...entries)`, `viteHmr()` and `viteAsset(source)`, and serves the build. */
export class VitePlugin implements Plugin {
  readonly name = "vite";

  readonly #options: VitePluginOptions;
  readonly #root: string;
  /** Those of the app being constructed. A plugin may serve several apps, one after another. */
  #routes: RouteInfo[] = [];

  constructor(options: VitePluginOptions = {}) {
    refuseUnknownOptions("VitePlugin", options, ["root", "dev", "outDir", "base", "routesFile"]);
    const { root = ".", dev } = options;
    if (dev && dev !== true && !isWebUrl(dev)) {
      throw new ConfigurationError(`VitePlugin: "dev" is true, false or a URL, not "${dev}".`);
    }
    this.#options = options;
    this.#root = resolve(root instanceof URL ? fileURLToPath(root) : root);
  }

  onAppInit(config: AppConfig): void {
    const { dev, routesFile } = this.#options;
    const root = this.#root;
    const routes: RouteInfo[] = (this.#routes = []);
    let assets = this.#serveBuild(config);
    config.templateHelpers = { ...helpersFor(() => assets), ...config.templateHelpers };
    if (!dev) return;

    config.lifespan.push(async function* vite() {
      if (routesFile) await writeRoutesModule(resolve(root, routesFile), routes);
      const server = dev === true ? await startDevServer(root) : { url: dev, async close() {} };
      assets = servedAssets(server.url);
      try {
        yield;
      } finally {
        await server.close();
      }
    });
  }

  receiveRoute(route: RouteInfo): void {
    this.#routes.push(route);
  }

  #serveBuild(config: AppConfig): Assets {
    const { outDir = "dist", base = "/build" } = this.#options;
    const folder = resolve(this.#root, outDir);
    const manifest = join(folder, ".vite/manifest.json");
    if (isWebUrl(base)) {
      return new BuiltAssets(manifest, (path) => urlBelow(base, path));
    }
    const assets = new BuiltAssets(manifest, (path, app) => app.urlFor(ROUTE_NAME, { path }));
    // Not `staticFiles`, which would keep an app from starting before its first build.
    const source = { directory: folder, fileSystem: new LocalFileSystem() };
    const built = get("/{path:path}", { name: ROUTE_NAME }, ({ params: { path } }) => {
      const caching = assets.isHashed(path) ? "max-age=31536000, immutable" : "no-cache";
      return file(path, { ...source, headers: { "cache-control": caching } });
    });
    config.routes.push(new Router({ path: base, routes: [built], includeInSchema: false }));
    return assets;
  }
}

function helpersFor(assets: () => Assets): Record<string, TemplateHelper> {
  const lines = (tags: SafeHtml[]) => new SafeHtml(tags.join("\n"));
  const keyOf = (source: string) => posix.join(".", source);
  return {
    vite:
      ({ app }) =>
      (...entries: string[]) =>
        lines(assets().tags(entries.map(keyOf), app)),
    viteHmr: () => () => lines(assets().hmr()),
    viteAsset:
      ({ app }) =>
      (source: string) =>
        assets().url(keyOf(source), app),
  };
}

function isWebUrl(text: string): boolean {
  return /^https?:\/\//.test(text);
}
