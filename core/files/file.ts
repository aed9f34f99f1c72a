import { NotFoundException } from "../http/exceptions.ts";
import { Deferred, Reply, type ReplyOptions } from "../http/reply.ts";
import { refuseUnknownOptions } from "../options.ts";
import { once } from "../memo.ts";
import type { FileSystem } from "./file-system.ts";
import { findFile, findInFolder, type FoundFile } from "./find.ts";
import { climbs, pathOf } from "./paths.ts";

export interface FileOptions extends ReplyOptions {
  /** A file system, or its name in the app's `fileSystems`. */
  fileSystem?: FileSystem | string;
  /** Looks for the path in this folder and nowhere else. Set it when a client chose the path. */
  directory?: string | URL;
  /** Whether names that begin with a dot are found in `directory`. Default: false. */
  dotfiles?: boolean;
  /** The name to save it under. Default: the file's own. */
  filename?: string;
  /** Whether a browser saves the file instead of showing it. Default: whether `filename` is set. */
  attachment?: boolean;
}

const OPTION_NAMES = [
  "fileSystem",
  "directory",
  "dotfiles",
  "filename",
  "attachment",
  "status",
  "mediaType",
  "headers",
  "cookies",
  "background",
];

/** The table of media types is large, and most APIs never send a file. */
const sender = once(() => import("./send.ts"));

/** Sends a file, with conditional requests and ranges. A missing one is a 404. */
export function file(path: string | URL, options: FileOptions = {}): Reply<Deferred> {
  refuseUnknownOptions("file", options, OPTION_NAMES);
  const { directory, dotfiles = false } = options;
  const asked = pathOf(path);
  return fileReply(options, (fileSystem) => {
    if (directory !== undefined) {
      return findInFolder({ fileSystem, directory: pathOf(directory), dotfiles }, asked);
    }
    // Most likely a client's value was joined to a folder's name.
    if (climbs(asked)) throw new NotFoundException('A file\'s path cannot hold ".."');
    return findFile(fileSystem, asked);
  });
}

/** Sends whichever file `find` gives. */
export function fileReply(
  options: FileOptions,
  find: (fileSystem: FileSystem) => Promise<FoundFile | undefined> | FoundFile,
): Reply<Deferred> {
  const content = new Deferred(async (response, connection) => {
    const found = await find(connection.app.fileSystems.get(options.fileSystem));
    if (!found) throw new NotFoundException();
    const { sendFile } = await sender();
    await sendFile(found, options, response, connection);
  });
  const { status, mediaType, headers, cookies, background } = options;
  return new Reply(content, { status, mediaType, headers, cookies, background });
}
