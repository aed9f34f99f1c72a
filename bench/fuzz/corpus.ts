import { existsSync } from "node:fs";
import { join } from "node:path";

/** The folder named on the command line, or its subfolder `part` if it has one. */
export function corpusFolder(part: string): string {
  const folder = process.argv[2];
  if (folder === undefined || !existsSync(folder)) {
    console.error(`Give the corpus folder, or its ${part} folder, as the first argument.`);
    process.exit(2);
  }
  return existsSync(join(folder, part)) ? join(folder, part) : folder;
}
