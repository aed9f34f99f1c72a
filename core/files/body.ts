import type { Exchange } from "../http/exchange.ts";
import type { ResponseBody } from "../http/response.ts";
import type { FileReadOptions } from "./file-system.ts";
import type { FoundFile } from "./find.ts";

type Chunks = AsyncGenerator<Uint8Array, void>;

/** Reads nothing until asked, and fails rather than give fewer or more bytes than were promised. */
export async function* chunksOf(
  { fileSystem, path, info }: FoundFile,
  range?: FileReadOptions["range"],
): Chunks {
  let owed = range ? range.end - range.start + 1 : info.size;
  for await (const chunk of fileSystem.read(path, { range, etag: info.etag })) {
    owed -= chunk.length;
    if (owed < 0) break;
    yield chunk;
  }
  if (owed !== 0) throw new Error(`The file "${path}" changed its size while it was being sent`);
}

/**
 * Reads the first chunk before the headers go out, so that an unreadable file is a 500 and not a
 * broken 200. If that chunk is everything, no stream is needed.
 */
export async function openBody(
  chunks: Chunks,
  length: number,
  exchange: Exchange,
): Promise<ResponseBody> {
  const first = await chunks.next();
  if (first.done) return new Uint8Array();
  if (first.value.length === length) {
    // Reading on to the end lets a remote file system keep its connection.
    while (!(await chunks.next()).done);
    return first.value;
  }
  const unsent = [first];
  // A generator that was never started would not pass `return` on, and the file would stay open.
  return exchange.openStream({
    [Symbol.asyncIterator]: () => ({
      next: async () => unsent.pop() ?? chunks.next(),
      return: () => chunks.return(),
    }),
  });
}
