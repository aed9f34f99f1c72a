import type { App } from "../app/app.ts";
import { ConfigurationError } from "../configuration-error.ts";
import type { HandlerFunction } from "../handlers/handler.ts";
import type { ResolvedRoute } from "../routing/resolved-route.ts";
import type { FileSystem } from "./file-system.ts";

interface Source {
  readonly fileSystem: FileSystem | string | undefined;
  readonly directories: readonly string[];
}

/** What each static router serves. Only a started app knows which file system a name stands for. */
export const staticSources = new WeakMap<HandlerFunction, Source>();

/** Start-up hooks that refuse a mistyped directory, which would otherwise just give 404s. */
export function folderChecks(routes: readonly ResolvedRoute[]): ((app: App) => Promise<void>)[] {
  const sources = new Set(routes.flatMap(({ handler }) => staticSources.get(handler.fn) ?? []));
  return [...sources].map((source) => (app) => checkFolders(app, source));
}

async function checkFolders(app: App, source: Source): Promise<void> {
  const fileSystem = app.fileSystems.get(source.fileSystem);
  // Elsewhere, a folder that is empty cannot be told from one that is missing.
  if (!fileSystem.realPath) return;
  for (const directory of source.directories) {
    const exists = (await fileSystem.realPath(directory)) !== undefined;
    if (exists && !(await fileSystem.stat(directory))) continue;
    throw new ConfigurationError(
      `staticFiles: There is no folder "${directory}". A relative one starts at the file ` +
        `system's root, or else at the working directory, ${process.cwd()}.`,
    );
  }
}
