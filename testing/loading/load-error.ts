import { existsSync, readFileSync } from "node:fs";
import { isAbsolute, join, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { inspect } from "node:util";

/** An app could not be loaded. The message is complete: it names the user's own file and line. */
export class AppLoadError extends Error {
  override name = "AppLoadError";
}

interface Place {
  readonly file: string;
  readonly line: number;
}

const OWN_ROOT = fileURLToPath(new URL("../..", import.meta.url));
const NOT_THE_USERS = ["core", "testing", "devtools", "cli"].map((it) => join(OWN_ROOT, it) + sep);
/** A stack frame, or the `file:line` with which esbuild and Node begin a syntax error. */
const PLACE = /^(?:\s+at (?:.*? \(|async )?)?(.+?)(?:\?\w+)?:(\d+)(?::\d+)?(?:\)?$|: ERROR)/;
const NOT_FOUND =
  /Cannot find (?:module|package) '(.+?)'(?: imported from |\nRequire stack:\n- )(.+)/;

/** Words `error`, thrown while loading `file`, with the line of the user's code that caused it. */
export function failureIn(file: string, error: unknown, cwd: string): AppLoadError {
  return new AppLoadError(`Could not load ${file}\n\n${explain(error, cwd)}`, { cause: error });
}

/** An error's message, an excerpt of the user's code, and only the user's part of its stack. */
export function explain(error: unknown, cwd = process.cwd()): string {
  if (!(error instanceof Error)) return `It threw ${inspect(error)}`;
  const places = [...importerOf(error), ...placesIn(error.stack ?? "")].filter(isUsers);
  const lines = places.map(({ file, line }) => `  at ${relative(cwd, file)}:${line}`);
  const [first, ...others] = new Set(lines);
  const where = places[0] ? ["", first, ...excerpt(places[0]), ...others] : [];
  const cause = error.cause instanceof Error ? ["", `Caused by ${String(error.cause)}`] : [];
  return [headline(error), ...where, ...cause].join("\n");
}

function headline(error: Error): string {
  const syntax = /: ERROR: (.*)/.exec(error.message)?.[1];
  if (syntax) return `SyntaxError: ${syntax}`;
  const missing = NOT_FOUND.exec(error.message)?.[1];
  return missing ? `Cannot find "${missing}"` : String(error);
}

function placesIn(stack: string): Place[] {
  return stack.split("\n").flatMap((frame) => {
    const [, place, line] = PLACE.exec(frame) ?? [];
    if (place === undefined) return [];
    return { file: place.startsWith("file:") ? fileURLToPath(place) : place, line: Number(line) };
  });
}

/** Node names the file with a failed import, but not its line. */
function importerOf({ message }: Error): Place[] {
  const [, missing, file] = NOT_FOUND.exec(message) ?? [];
  if (!missing || !file || !existsSync(file)) return [];
  const name = missing.split(/[/\\]/).at(-1) ?? missing;
  const index = linesOf(file).findIndex(
    (line) => /\b(from|import|require)\b/.test(line) && line.includes(name),
  );
  return [{ file, line: Math.max(index, 0) + 1 }];
}

function isUsers({ file }: Place): boolean {
  if (!isAbsolute(file) || file.includes(`${sep}node_modules${sep}`)) return false;
  return !NOT_THE_USERS.some((folder) => file.startsWith(folder)) && existsSync(file);
}

function excerpt({ file, line }: Place): string[] {
  const start = Math.max(1, line - 1);
  return linesOf(file)
    .slice(start - 1, line + 1)
    .map((text, index) => {
      const number = start + index;
      const gutter = `${number === line ? ">" : " "} ${String(number).padStart(4)} |`;
      return `  ${gutter} ${text.slice(0, 160)}`.trimEnd();
    });
}

function linesOf(file: string): string[] {
  return readFileSync(file, "utf8").trimEnd().split(/\r?\n/);
}
