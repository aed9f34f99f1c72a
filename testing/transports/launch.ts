import { extname } from "node:path";

const EXTENSION = extname(import.meta.url);

export const BOOT = new URL("boot.js", import.meta.url);

/** The URL of one of this folder's modules, in the source or in the build. */
export function entryUrl(name: string): string {
  return new URL(name + EXTENSION, import.meta.url).href;
}

/**
 * The flags for a worker or a subprocess. It must resolve packages as this thread does, but the
 * other flags, such as a test runner's preloads or `--inspect`, would do harm there.
 */
export function nodeFlags(): string[] {
  const conditions = process.execArgv.flatMap((flag, index, flags) => {
    if (flag === "--conditions" || flag === "-C") return flags[index + 1] ?? [];
    return /^--conditions=(.+)/.exec(flag)?.[1] ?? [];
  });
  if (EXTENSION === ".ts") conditions.push("@alidade/source");
  return conditions.map((condition) => `--conditions=${condition}`);
}
