import { posix } from "node:path";
import type { Readable } from "node:stream";
import type * as Sdk from "@aws-sdk/client-s3";
import {
  ConfigurationError,
  type FileContent,
  type FileInfo,
  type FileReadOptions,
  type FileSystem,
  refuseUnknownOptions,
  requirePeer,
} from "../../index.ts";

export interface S3FileSystemOptions {
  /** It holds the region, endpoint and credentials, and stays yours to destroy. */
  client: Sdk.S3Client;
  bucket: string;
  /** The folder in the bucket where paths start. None leads out of it. */
  prefix?: string;
}

const MAX_KEY_BYTES = 1024;

/** A bucket of Amazon S3, or of a server that speaks its protocol. */
export class S3FileSystem implements FileSystem {
  readonly #sdk = requirePeer<typeof Sdk>("@aws-sdk/client-s3", "S3FileSystem");
  readonly #client: Sdk.S3Client;
  readonly #bucket: string;
  readonly #prefix: string;
  #bucketChecked = false;

  constructor(options: S3FileSystemOptions) {
    refuseUnknownOptions("S3FileSystem", options, ["client", "bucket", "prefix"]);
    if (typeof options.client?.send !== "function" || !options.bucket) {
      throw new ConfigurationError(
        'S3FileSystem needs a client and a bucket: { client: new S3Client(), bucket: "uploads" }.',
      );
    }
    this.#client = options.client;
    this.#bucket = options.bucket;
    this.#prefix = options.prefix ?? "";
  }

  async stat(path: string): Promise<FileInfo | undefined> {
    if (this.#keyOf(path) === undefined) return undefined;
    try {
      const head = await this.#client.send(new this.#sdk.HeadObjectCommand(this.#object(path)));
      return { size: head.ContentLength ?? 0, modified: head.LastModified, etag: head.ETag };
    } catch (error) {
      if (!isNotFound(error)) throw error;
      await this.#checkBucket();
      return undefined;
    }
  }

  async *read(path: string, { range, etag }: FileReadOptions = {}): AsyncIterable<Uint8Array> {
    const Range = range && `bytes=${range.start}-${range.end}`;
    const command = new this.#sdk.GetObjectCommand({ ...this.#object(path), Range, IfMatch: etag });
    const hangUp = new AbortController();
    const { Body } = await this.#client.send(command, { abortSignal: hangUp.signal });
    // The SDK's type also covers browsers.
    const stream = Body as Readable;
    try {
      yield* stream;
    } finally {
      // The stream may only wrap the socket, which closing it would not free.
      if (!stream.readableEnded) hangUp.abort();
    }
  }

  async write(path: string, content: FileContent): Promise<void> {
    const Body = content instanceof Blob ? new Uint8Array(await content.arrayBuffer()) : content;
    await this.#client.send(new this.#sdk.PutObjectCommand({ ...this.#object(path), Body }));
  }

  async delete(path: string): Promise<void> {
    if (this.#keyOf(path) === undefined) return;
    await this.#client.send(new this.#sdk.DeleteObjectCommand(this.#object(path)));
  }

  /** The answer to a HEAD has no body, so a mistyped bucket looks just like a missing key. */
  async #checkBucket(): Promise<void> {
    if (this.#bucketChecked) return;
    try {
      await this.#client.send(new this.#sdk.HeadBucketCommand({ Bucket: this.#bucket }));
    } catch (cause) {
      // Any other refusal, such as that of a narrow policy, says nothing against the bucket.
      if (isNotFound(cause)) {
        throw new ConfigurationError(`S3FileSystem: There is no bucket "${this.#bucket}".`, {
          cause,
        });
      }
    }
    this.#bucketChecked = true;
  }

  #object(path: string): { Bucket: string; Key: string } {
    const Key = this.#keyOf(path);
    if (Key === undefined)
      throw new RangeError(`The path "${path}" cannot name a file in the bucket`);
    return { Bucket: this.#bucket, Key };
  }

  /** A request for an empty key would go to the bucket itself, and a proxy might resolve a `..`. */
  #keyOf(path: string): string | undefined {
    const way = posix.normalize(`./${path}`);
    if (/^\.\.?(\/|$)|\/$|[\0\p{Cs}]/u.test(way)) return undefined;
    const key = posix.join(".", this.#prefix, way);
    return Buffer.byteLength(key) > MAX_KEY_BYTES ? undefined : key;
  }
}

function isNotFound(error: unknown): boolean {
  return error instanceof Error && ["NotFound", "NoSuchKey"].includes(error.name);
}
