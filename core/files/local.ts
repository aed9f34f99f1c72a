import { randomUUID } from "node:crypto";
import type { BigIntStats } from "node:fs";
import { mkdir, open, realpath, rename, rm, stat, writeFile } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import type { FileContent, FileInfo, FileReadOptions, FileSystem } from "./file-system.ts";
import { pathOf, pathWithin } from "./paths.ts";

/** The ways in which a path can name nothing. The last is Node's answer to a NUL. */
const ABSENT = ["ENOENT", "ENOTDIR", "ENAMETOOLONG", "ELOOP", "ERR_INVALID_ARG_VALUE"];

/** The machine's disk. */
export class LocalFileSystem implements FileSystem {
  readonly #root: string | undefined;

  /** With a `root`, paths start there, and neither a path nor a link leads out of it. */
  constructor(root?: string | URL) {
    this.#root = root === undefined ? undefined : resolve(pathOf(root));
  }

  async stat(path: string): Promise<FileInfo | undefined> {
    const place = await this.#place(path);
    const stats = place && (await stat(place, { bigint: true }).catch(ignoreAbsence));
    if (!stats || !stats.isFile()) return undefined;
    return { size: Number(stats.size), modified: stats.mtime, etag: tagOf(stats) };
  }

  async *read(path: string, { range, etag }: FileReadOptions = {}): AsyncIterable<Uint8Array> {
    const handle = await open(await this.#allowedPlace(path));
    try {
      if (etag !== undefined && etag !== tagOf(await handle.stat({ bigint: true }))) {
        throw new Error(`The file "${path}" has changed`);
      }
      yield* handle.createReadStream({ ...range, autoClose: false });
    } finally {
      await handle.close();
    }
  }

  async write(path: string, content: FileContent): Promise<void> {
    const place = await this.#allowedPlace(path);
    if ((await this.realPath(path)) === "" || resolve(place) === this.#root) {
      throw new RangeError(`The path "${path}" is the root itself`);
    }
    // A dotfile, which static routers hide while it is incomplete.
    const draft = join(dirname(place), `.${randomUUID()}`);
    await mkdir(dirname(place), { recursive: true });
    try {
      await writeFile(draft, content instanceof Blob ? content.stream() : content);
      await rename(draft, place);
    } finally {
      await rm(draft, { force: true });
    }
  }

  async delete(path: string): Promise<void> {
    if (await this.stat(path)) await rm(await this.#allowedPlace(path), { force: true });
  }

  async realPath(path: string): Promise<string | undefined> {
    const place = await this.#place(path);
    const real = place && (await realpath(place).catch(ignoreAbsence));
    return real && this.#root ? pathWithin(await realpath(this.#root), real) : real;
  }

  /** Where a path is on the disk, unless that is outside the root. */
  async #place(path: string): Promise<string | undefined> {
    if (this.#root === undefined) return resolve(path);
    const place = join(this.#root, path);
    const way = pathWithin(await followLinks(this.#root), await followLinks(place));
    return way === undefined ? undefined : place;
  }

  async #allowedPlace(path: string): Promise<string> {
    const place = await this.#place(path);
    if (place === undefined) throw new RangeError(`The path "${path}" leads outside the root`);
    return place;
  }
}

/** Follows the links in as much of a path as exists. */
async function followLinks(path: string): Promise<string> {
  const real = await realpath(path).catch(ignoreAbsence);
  if (real !== undefined || dirname(path) === path) return real ?? path;
  return join(await followLinks(dirname(path)), basename(path));
}

function ignoreAbsence(error: NodeJS.ErrnoException): undefined {
  if (!ABSENT.includes(error.code ?? "")) throw error;
}

/** Without the inode, so that servers with copies of a file agree. */
function tagOf({ size, mtimeNs }: BigIntStats): string {
  return `"${size.toString(36)}-${mtimeNs.toString(36)}"`;
}
