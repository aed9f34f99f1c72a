import { promisify } from "node:util";
import zlib from "node:zlib";
import Negotiator from "negotiator";
import { andThen, type Awaitable } from "../awaitable.ts";
import { ConfigurationError } from "../configuration-error.ts";
import { type Connection, exchangeOf } from "../http/connection.ts";
import { statusAllowsBody } from "../http/methods.ts";
import { pipeBody } from "../http/pipe-body.ts";
import { type HttpResponse, isStreamed } from "../http/response.ts";
import { addVary, listedIn } from "../http/vary.ts";
import { basicsOf, wholeNumber } from "./built-in.ts";
import { defineMiddleware, type MiddlewareDefinition } from "./middleware.ts";
import type { Skipping } from "./skipping.ts";

type Encoding = "br" | "gzip";

export interface CompressionOptions extends Omit<Skipping, "scopes"> {
  /** Best first, for when the client likes several equally. Default: `["br", "gzip"]`. */
  encodings?: readonly Encoding[];
  /** Bytes. A stream of unknown length is always compressed. Default: 500. */
  minimumSize?: number;
  /** 0 to 9. Default: 6. */
  gzipLevel?: number;
  /** 0 to 11. Default: 4; the top levels are too slow for replies made on the spot. */
  brotliQuality?: number;
}

interface Codec {
  whole(body: string | Uint8Array): Promise<Buffer>;
  open(): zlib.Gzip | zlib.BrotliCompress;
}

const ALREADY_COMPRESSED =
  /^(image\/(?!svg|bmp)|audio\/|video\/|font\/woff|application\/(x-)?(.*zip|bzip2|xz|zstd|7z|rar)\b)/i;

/** Compresses replies with brotli or gzip. Each chunk of a stream is sent as soon as it is made. */
export function compression(options: CompressionOptions = {}): MiddlewareDefinition {
  const basics = basicsOf("compression", options, [
    "encodings",
    "minimumSize",
    "gzipLevel",
    "brotliQuality",
  ]);
  const { encodings = ["br", "gzip"] } = options;
  const minimumSize = wholeNumber("compression: minimumSize", options.minimumSize ?? 500, 0);
  const codecs = codecsFor(options);
  if (!Array.isArray(encodings) || !encodings.every((name) => Object.hasOwn(codecs, name))) {
    throw new ConfigurationError('compression: encodings is a list of "br" and "gzip".');
  }

  function compress(response: HttpResponse, connection: Connection): Awaitable<HttpResponse> {
    const { headers, body, status } = response;
    if (body === undefined || !isWorthIt(response, minimumSize)) return response;
    addVary(headers, "Accept-Encoding");
    const encoding = negotiate(connection, encodings);
    if (!encoding) return response;

    // The bytes are no longer those that a strong tag or a range would refer to.
    const etag = headers.get("etag");
    if (etag?.startsWith('"')) headers.set("etag", `W/${etag}`);
    headers.delete("accept-ranges");
    if (status === 304) return response;
    headers.delete("content-length");
    headers.set("content-encoding", encoding);

    const codec = codecs[encoding];
    const compressed = isStreamed(body)
      ? pipeBody(body, exchangeOf(connection), (chunks) => flushingEach(chunks, codec))
      : codec.whole(body);
    return andThen<HttpResponse["body"], HttpResponse>(compressed, (ready) => {
      response.body = ready;
      return response;
    });
  }

  return defineMiddleware({
    excludeOptKey: "skipCompression",
    ...basics,
    scopes: ["http"],
    handle: (next) => (connection) =>
      andThen(next(connection), (response) => compress(response, connection)),
  });
}

function codecsFor({
  gzipLevel = 6,
  brotliQuality = 4,
}: CompressionOptions): Record<Encoding, Codec> {
  const { BROTLI_PARAM_QUALITY, BROTLI_OPERATION_FLUSH, Z_SYNC_FLUSH } = zlib.constants;
  const level = wholeNumber("compression: gzipLevel", gzipLevel, 0, 9);
  const quality = wholeNumber("compression: brotliQuality", brotliQuality, 0, 11);
  const params = { [BROTLI_PARAM_QUALITY]: quality };
  return {
    gzip: {
      whole: (body) => promisify(zlib.gzip)(body, { level }),
      open: () => zlib.createGzip({ level, flush: Z_SYNC_FLUSH }),
    },
    br: {
      whole: (body) => promisify(zlib.brotliCompress)(body, { params }),
      open: () => zlib.createBrotliCompress({ params, flush: BROTLI_OPERATION_FLUSH }),
    },
  };
}

function isWorthIt({ status, headers, body = "" }: HttpResponse, minimumSize: number): boolean {
  const size = isStreamed(body)
    ? Number(headers.get("content-length") ?? Infinity)
    : Buffer.byteLength(body);
  return (
    size >= minimumSize &&
    (status === 304 || statusAllowsBody(status)) &&
    status !== 206 &&
    !headers.has("content-encoding") &&
    !listedIn(headers, "cache-control").includes("no-transform") &&
    !ALREADY_COMPRESSED.test(headers.get("content-type") ?? "")
  );
}

/** The library's published types lack its second argument. */
interface PreferringNegotiator {
  encoding(available: string[], options: { preferred: string[] }): string | undefined;
}

function negotiate({ headers }: Connection, offered: readonly Encoding[]): Encoding | undefined {
  const accepted = { "accept-encoding": headers.get("accept-encoding") ?? "" };
  const preferred = [...offered, "identity"];
  const negotiator: PreferringNegotiator = new Negotiator({ headers: accepted });
  const chosen = negotiator.encoding(preferred, { preferred });
  return offered.find((name) => name === chosen);
}

/** Takes a chunk only when the last one's output has been taken, which keeps back-pressure. */
async function* flushingEach(chunks: AsyncIterable<Uint8Array>, codec: Codec) {
  const output: Buffer[] = [];
  const compressor = codec.open().on("data", (part: Buffer) => output.push(part));
  const outputOf = (start: (done: () => void) => void) =>
    new Promise<Buffer>((resolve, reject) => {
      compressor.once("error", reject);
      start(() => {
        compressor.off("error", reject);
        // What the stream still buffers comes out as `data` when it is read.
        while (compressor.read() !== null);
        resolve(Buffer.concat(output.splice(0)));
      });
    });
  try {
    for await (const chunk of chunks) yield await outputOf((done) => compressor.write(chunk, done));
    yield await outputOf((done) => compressor.once("end", done).end());
  } finally {
    compressor.destroy();
  }
}
