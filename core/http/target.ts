import { ClientException } from "./exceptions.ts";
import { percentDecode } from "./url-encoding.ts";

const ORIGIN = /^[a-z][a-z\d+.-]*:\/\/[^/?]*/i;

/** Splits a request target into its path and query, both still percent-encoded. */
export function splitTarget(target: string): [path: string, query: string] {
  // A proxy sends the absolute form (RFC 9112, section 3.2.2).
  const relative = target.startsWith("/") ? target : target.replace(ORIGIN, "");
  const mark = relative.indexOf("?");
  return mark < 0 ? [relative, ""] : [relative.slice(0, mark), relative.slice(mark + 1)];
}

/** A path's segments as sent. Trailing and doubled slashes leave none. */
export function splitPath(path: string): string[] {
  const segments = [];
  // On every request's path, where `split` and `filter` take several times as long.
  for (let start = 0, end = 0; start < path.length; start = end + 1) {
    end = path.indexOf("/", start);
    if (end < 0) end = path.length;
    if (end > start) segments.push(path.slice(start, end));
  }
  return segments;
}

/** Decodes after splitting, so that `%2F` stays inside its segment. */
export function decodePath(path: string): string[] {
  // A proxy or a mounted app would cut the path there, and so read another one than the guards did.
  if (path.includes("#")) throw new ClientException("The path holds a # that is not escaped");
  const segments = splitPath(path);
  return path.includes("%") ? segments.map((segment) => percentDecode(segment, "path")) : segments;
}

/** The one spelling of a path: decoded, but for a `/` or `%` inside a segment. */
export function joinPath(segments: readonly string[]): string {
  return `/${segments.map((segment) => segment.replace(/[%/]/g, encodeURIComponent)).join("/")}`;
}
