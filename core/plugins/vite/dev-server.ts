import type * as Vite from "vite";
import { requirePeer } from "../../index.ts";
import { type Assets, tagFor, urlBelow } from "./assets.ts";

/** Assets from the dev server at `base`. */
export function servedAssets(base: string): Assets {
  const url = (source: string) => urlBelow(base, source);
  return {
    tags: (entries) => entries.map((entry) => tagFor(url(entry))),
    hmr: () => [tagFor(url("@vite/client"))],
    url,
  };
}

/** Starts Vite in this process, with the config file in `root`. */
export async function startDevServer(
  root: string,
): Promise<{ url: string; close(): Promise<void> }> {
  requirePeer("vite/package.json", "VitePlugin's dev server");
  const { createServer } = await import("vite");
  let url: URL | undefined;
  const defaults: Vite.Plugin = {
    name: "alidade",
    // `localhost` may be bound as one address and dialled as another.
    config: ({ server }) => ({
      server: { host: server?.host ?? "127.0.0.1", origin: server?.origin ?? url?.origin },
    }),
  };
  const server = await keepingSignals(() =>
    createServer({ root, appType: "custom", clearScreen: false, plugins: [defaults] }),
  );
  try {
    await server.listen();
    const { local = [], network = [] } = server.resolvedUrls ?? {};
    url = new URL(local[0] ?? network[0] ?? "");
    // Pages come from the app's origin, so the URLs inside stylesheets and scripts must be whole.
    server.config.server.origin ??= url.origin;
    return { url: url.href, close: () => server.close() };
  } catch (error) {
    await server.close();
    throw error;
  }
}

/** Vite exits the process on SIGTERM, which would cut the app's own shutdown short. */
async function keepingSignals<T>(start: () => Promise<T>): Promise<T> {
  const before = process.listeners("SIGTERM");
  const started = await start();
  for (const listener of process.listeners("SIGTERM")) {
    if (!before.includes(listener)) process.off("SIGTERM", listener);
  }
  return started;
}
