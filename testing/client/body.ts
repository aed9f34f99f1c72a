import type { Source } from "../../core/http/body-stream.ts";
import { encodeFields, type Fields, toJson } from "./fields.ts";
import { toMsgpack } from "./msgpack.ts";
import { encodeMultipart, type MultipartFields } from "./multipart.ts";

/** A request's body. Give at most one of these. */
export interface BodyOptions {
  json?: unknown;
  form?: Fields;
  multipart?: MultipartFields;
  msgpack?: unknown;
  /** Sent as it is. An iterable is streamed, and its throwing aborts the upload. */
  body?: string | Uint8Array | ArrayBuffer | Blob | Source<string | Uint8Array>;
}

export const BODY_OPTION_NAMES = ["json", "form", "multipart", "msgpack", "body"] as const;

/** A body that is read when it is sent. A `Blob` can be read again; an iterable cannot. */
export class Upload implements AsyncIterable<Uint8Array> {
  readonly source: Blob | Source<string | Uint8Array>;
  /** Those that the test gave, which the source is or was made of. */
  readonly blobs: readonly Blob[];

  constructor(source: Upload["source"], blobs = source instanceof Blob ? [source] : []) {
    this.source = source;
    this.blobs = blobs;
  }

  /** The source's chunks, unconverted. */
  open(): Source<string | Uint8Array> {
    return this.source instanceof Blob ? this.source.stream() : this.source;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Uint8Array, void> {
    for await (const chunk of this.open()) {
      yield typeof chunk === "string" ? Buffer.from(chunk) : chunk;
    }
  }
}

export type TestBody = Uint8Array | Upload | undefined;

/** In bytes, or `undefined` for a stream. */
export function lengthOf(body: TestBody): number | undefined {
  if (!(body instanceof Upload)) return body?.length ?? 0;
  return body.source instanceof Blob ? body.source.size : undefined;
}

export function encodeBody(options: BodyOptions): [body: TestBody, mediaType?: string] {
  const given = BODY_OPTION_NAMES.filter((name) => options[name] !== undefined);
  if (given.length > 1) throw new TypeError(`A request has one body, not ${given.join(" and ")}`);

  const { json, form, multipart, msgpack, body } = options;
  if (json !== undefined) return [Buffer.from(toJson(json)), "application/json"];
  if (msgpack !== undefined) return [toMsgpack(msgpack), "application/msgpack"];
  if (form !== undefined) {
    return [Buffer.from(encodeFields(form)), "application/x-www-form-urlencoded"];
  }
  if (multipart === undefined) return rawBody(body);
  const { whole, blobs } = encodeMultipart(multipart);
  return [new Upload(whole, blobs), whole.type];
}

function rawBody(body: BodyOptions["body"]): [body: TestBody, mediaType?: string] {
  if (body === undefined || body instanceof Uint8Array) return [body];
  if (typeof body === "string") return [Buffer.from(body)];
  if (body instanceof ArrayBuffer) return [new Uint8Array(body)];
  if (ArrayBuffer.isView(body))
    return [new Uint8Array(body.buffer, body.byteOffset, body.byteLength)];
  if (body instanceof Blob) return [new Upload(body), body.type];

  const isForm = body instanceof FormData || body instanceof URLSearchParams;
  const isIterable = Symbol.asyncIterator in Object(body) || Symbol.iterator in Object(body);
  if (isIterable && !isForm) return [new Upload(body)];
  throw new TypeError(
    `"body" takes text, bytes, a Blob or an iterable of chunks. For data, use json, form or multipart.`,
  );
}
