import { ConfigurationError } from "../configuration-error.ts";
import { get } from "../handlers/verbs.ts";
import { NotFoundException } from "../http/exceptions.ts";
import { redirect, type Reply } from "../http/reply.ts";
import type { HttpRequest } from "../http/request.ts";
import { refuseUnknownOptions } from "../options.ts";
import type { LayerOptions } from "../routing/layer-options.ts";
import { Router } from "../routing/router.ts";
import { LAYER_OPTION_NAMES } from "../routing/settings.ts";
import type { FileSystem } from "./file-system.ts";
import { fileReply } from "./file.ts";
import { findInFolder, type FoundFile } from "./find.ts";
import { staticSources } from "./folder-checks.ts";
import { pathOf } from "./paths.ts";

export interface StaticFilesOptions extends LayerOptions {
  /** Where the files appear in the app's URLs. */
  path: string;
  /** The first that has a file serves it. */
  directories: readonly (string | URL)[];
  /** A file system, or its name in the app's `fileSystems`. */
  fileSystem?: FileSystem | string;
  /** For `app.urlFor(name, { path })`. */
  name?: string;
  /** Serves a folder's `index.html`, and `404.html` for what is missing. */
  htmlMode?: boolean;
  /** Has browsers save the files instead of showing them. */
  attachment?: boolean;
  /** Serves names that begin with a dot. */
  dotfiles?: boolean;
}

const OWN_OPTIONS = [
  "path",
  "directories",
  "fileSystem",
  "name",
  "htmlMode",
  "attachment",
  "dotfiles",
];

type Find = (path: string) => Promise<FoundFile | undefined>;

/** A router that serves folders. No path or link leads outside them. */
export function staticFiles(options: StaticFilesOptions): Router {
  refuseUnknownOptions("staticFiles", options, [...OWN_OPTIONS, ...LAYER_OPTION_NAMES]);
  const {
    directories,
    fileSystem,
    name,
    htmlMode,
    attachment,
    dotfiles = false,
    ...layer
  } = options;
  if (typeof layer.path !== "string" || !Array.isArray(directories) || directories.length === 0) {
    throw new ConfigurationError(
      'staticFiles needs a path and directories: { path: "/static", directories: ["public"] }.',
    );
  }
  const folders = directories.map(pathOf);

  async function serveFile(request: HttpRequest, path: string): Promise<Reply> {
    const source = request.app.fileSystems.get(fileSystem);
    const find: Find = async (asked) => {
      for (const directory of folders) {
        const found = await findInFolder({ fileSystem: source, directory, dotfiles }, asked);
        if (found) return found;
      }
    };
    const found = path ? await find(path) : undefined;
    if (found) return fileReply({ attachment }, () => found);
    if (htmlMode) return servePage(request, path, find);
    throw new NotFoundException();
  }

  const handler = get(
    htmlMode ? ["/{path:path}", "/"] : ["/{path:path}"],
    { name },
    ({ request, params }) => serveFile(request, params.path ?? ""),
  );
  staticSources.set(handler.fn, { fileSystem, directories: folders });
  return new Router({ includeInSchema: false, ...layer, routes: [handler] });
}

async function servePage({ url }: HttpRequest, path: string, find: Find): Promise<Reply> {
  const index = await find(`${path}/index.html`);
  if (index && url.pathname.endsWith("/")) return fileReply({}, () => index);
  // The page's relative links need the slash. A relative target cannot name another host.
  if (index) return redirect(`./${url.pathname.split("/").at(-1)}/${url.search}`, { status: 307 });

  const apology = await find("404.html");
  if (apology) return fileReply({ status: 404 }, () => apology);
  throw new NotFoundException();
}
