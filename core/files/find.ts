import { posix } from "node:path";
import type { FileInfo, FileSystem } from "./file-system.ts";
import { climbs, pathWithin } from "./paths.ts";

export interface FoundFile {
  readonly fileSystem: FileSystem;
  /** Where to read it. */
  readonly path: string;
  /** The last segment of the path that was asked for, which a link does not change. */
  readonly name: string;
  readonly info: FileInfo;
}

/** A folder from which clients choose files. */
export interface ServedFolder {
  readonly fileSystem: FileSystem;
  readonly directory: string;
  readonly dotfiles: boolean;
}

export async function findFile(
  fileSystem: FileSystem,
  path: string,
  asked = path,
): Promise<FoundFile | undefined> {
  const info = await fileSystem.stat(path);
  return info && { fileSystem, path, name: asked.replace(/^.*[/\\]/s, ""), info };
}

/** Looks up a path that a client chose. What lies outside the folder, or is hidden, is not found. */
export async function findInFolder(
  { fileSystem, directory, dotfiles }: ServedFolder,
  asked: string,
): Promise<FoundFile | undefined> {
  const isShown = (way: string) => dotfiles || !way.split("/").some((it) => /^\../s.test(it));
  if (climbs(asked) || /[\0\\]/.test(asked) || !isShown(asked)) return undefined;
  const path = posix.join(directory || ".", asked);
  if (!fileSystem.realPath) return findFile(fileSystem, path);

  const [folder, real] = await Promise.all([
    fileSystem.realPath(directory),
    fileSystem.realPath(path),
  ]);
  if (folder === undefined || real === undefined) return undefined;
  const way = pathWithin(folder, real);
  return way !== undefined && isShown(way) ? findFile(fileSystem, real, asked) : undefined;
}
