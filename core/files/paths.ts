import { isAbsolute, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { inspect } from "node:util";

export function pathOf(location: string | URL): string {
  if (typeof location === "string") return location;
  if (location instanceof URL) return fileURLToPath(location);
  throw new TypeError(
    `A path is a string or a file: URL, not ${inspect(location, { depth: -1 })}.`,
  );
}

/** Whether a path has a `..` segment, by the separators of any system. */
export function climbs(path: string): boolean {
  return path.split(/[/\\]/).includes("..");
}

/** The way from `folder` down to `path`, or `undefined` if `path` lies outside it. */
export function pathWithin(folder: string, path: string): string | undefined {
  const way = relative(folder, path);
  return climbs(way) || isAbsolute(way) ? undefined : way.replaceAll(sep, "/");
}
