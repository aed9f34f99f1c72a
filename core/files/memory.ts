import { createHash } from "node:crypto";
import { posix } from "node:path";
import type { FileContent, FileInfo, FileReadOptions, FileSystem } from "./file-system.ts";

/** Files that last as long as the process, for tests and for content made at start-up. */
export class MemoryFileSystem implements FileSystem {
  readonly #files = new Map<string, { bytes: Buffer; info: FileInfo }>();

  constructor(files: Readonly<Record<string, string | Uint8Array>> = {}) {
    for (const [path, content] of Object.entries(files)) this.#keep(path, content);
  }

  async stat(path: string): Promise<FileInfo | undefined> {
    return this.#files.get(keyOf(path))?.info;
  }

  async *read(path: string, { range, etag }: FileReadOptions = {}): AsyncIterable<Uint8Array> {
    const file = this.#files.get(keyOf(path));
    if (!file) throw new Error(`There is no file "${path}"`);
    if (etag !== undefined && etag !== file.info.etag) {
      throw new Error(`The file "${path}" has changed`);
    }
    yield Buffer.from(range ? file.bytes.subarray(range.start, range.end + 1) : file.bytes);
  }

  async write(path: string, content: FileContent): Promise<void> {
    this.#keep(
      path,
      content instanceof Blob ? new Uint8Array(await content.arrayBuffer()) : content,
    );
  }

  async delete(path: string): Promise<void> {
    this.#files.delete(keyOf(path));
  }

  #keep(path: string, content: string | Uint8Array): void {
    // It stands in for the others in tests, so it refuses what they do.
    if (/^\.\.?(\/|$)|\/$|\0/.test(keyOf(path))) {
      throw new RangeError(`The path "${path}" cannot name a file`);
    }
    const bytes = Buffer.from(content);
    const etag = `"${createHash("sha256").update(bytes).digest("base64url").slice(0, 27)}"`;
    this.#files.set(keyOf(path), {
      bytes,
      info: { size: bytes.length, modified: new Date(), etag },
    });
  }
}

function keyOf(path: string): string {
  return posix.normalize(`./${path}`);
}
