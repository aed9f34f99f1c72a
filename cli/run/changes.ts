import { existsSync } from "node:fs";
import { dirname, relative, resolve, sep } from "node:path";
import { setTimeout } from "node:timers/promises";
import { watch } from "chokidar";
import { parseReference } from "../../testing/load-app.ts";
import { complain } from "../output.ts";
import { UsageError } from "../usage-error.ts";
import type { RunFlags } from "./flags.ts";

/** Not every JSON file: an app that keeps its data in one would restart on each write. */
const SOURCE = /\.[cm]?[jt]sx?$|[\\/](tsconfig|package)\.json$/;
const NOT_SOURCE = /(^|[\\/])(node_modules|coverage|\.[^.\\/][^\\/]*)($|[\\/])|\.(test|spec)\.\w+$/;
/** An editor or a checkout writes in bursts. */
const SETTLING_MS = 100;

interface Changes extends AsyncDisposable {
  /** Waits for the next change, and gives the file's path. */
  next(): Promise<string>;
}

/** Watches the app's source. */
export async function watchChanges(
  reference: string,
  { watch: extra = [], ignore = [] }: RunFlags,
): Promise<Changes> {
  const file = resolve(parseReference(reference).file);
  const missing = [file, ...extra].find((path) => !existsSync(path));
  if (missing) throw new UsageError(`There is no ${missing} to watch.`);

  const root = isWithin(file, process.cwd()) ? process.cwd() : dirname(file);
  const isIgnored = (path: string) => ignore.some((each) => isWithin(path, each));
  const watchers = [
    watch(root, {
      ignoreInitial: true,
      ignorePermissionErrors: true,
      ignored: (path, stats) =>
        isIgnored(path) ||
        NOT_SOURCE.test(relative(root, path)) ||
        (stats?.isDirectory() === false && !SOURCE.test(path)),
    }),
    ...extra.map((path) => watch(path, { ignoreInitial: true, ignored: isIgnored })),
  ];

  let notify: ((path: string) => void) | undefined;
  const ready = watchers.map((watcher) => {
    watcher.on("error", (error) => complain(`Cannot watch: ${String(error)}`));
    watcher.on("all", (event, path) => event.endsWith("Dir") || notify?.(path));
    return new Promise<void>((done) => watcher.once("ready", done));
  });
  await Promise.all(ready);

  return {
    async next() {
      const path = await new Promise<string>((done) => (notify = done));
      await setTimeout(SETTLING_MS);
      return relative(process.cwd(), path);
    },
    async [Symbol.asyncDispose]() {
      await Promise.all(watchers.map((watcher) => watcher.close()));
    },
  };
}

function isWithin(path: string, folder: string): boolean {
  return (resolve(path) + sep).startsWith(resolve(folder) + sep);
}
