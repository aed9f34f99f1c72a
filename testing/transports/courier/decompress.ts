import { pipeline, type Transform } from "node:stream";
import zlib, { createBrotliDecompress, createGunzip, createInflate } from "node:zlib";
import type { RawResponse } from "../transport.ts";

const DECODERS = new Map<string, (() => Transform) | undefined>([
  ["gzip", createGunzip],
  ["x-gzip", createGunzip],
  ["deflate", createInflate],
  ["br", createBrotliDecompress],
  // From Node 22.15 on.
  ["zstd", Reflect.get(zlib, "createZstdDecompress")],
]);

/** The body with its codings undone; as it came if one of them is unknown. */
export function decompressed({ status, headers, body }: RawResponse): RawResponse["body"] {
  const codings = headers.get("content-encoding")?.toLowerCase();
  // A range of compressed bytes cannot be decoded alone.
  if (!codings || !body || status === 206) return body;
  let chunks = typeof body === "string" || body instanceof Uint8Array ? only(body) : body;
  for (const coding of codings.split(/\s*,\s*/).toReversed()) {
    const decoder = DECODERS.get(coding);
    if (decoder) chunks = decoded(chunks, decoder);
    else if (coding !== "identity") return body;
  }
  return chunks;
}

async function* only(body: string | Uint8Array): AsyncGenerator<Uint8Array, void> {
  if (body.length > 0) yield Buffer.from(body);
}

async function* decoded(chunks: AsyncIterable<Uint8Array>, decoder: () => Transform) {
  const rest = chunks[Symbol.asyncIterator]();
  const first = await rest.next();
  // HEAD and 304 name a coding but have no body, which a decoder would take for a cut-off one.
  if (first.done) return;
  const decoding = decoder();
  decoding.write(first.value);
  // A failure destroys the decoder, and so reaches its reader.
  yield* pipeline({ [Symbol.asyncIterator]: () => rest }, decoding, () => {});
}
