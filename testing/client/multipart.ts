import { randomUUID } from "node:crypto";
import { type FieldRecord, pairsOf, type Scalar, textOf } from "./fields.ts";

/** A `File`, a `Blob` or bytes make a file part. Any other object is sent as JSON text. */
export type MultipartFields = FieldRecord<Scalar | object> | FormData;

/**
 * A form as a `Blob` of its encoded bytes, with the boundary in its `type`. Unlike the encoder
 * behind `Request`, this is synchronous, and its result can be sent again after a redirect.
 */
export function encodeMultipart(fields: MultipartFields): { whole: Blob; blobs: Blob[] } {
  const boundary = `alidade-${randomUUID()}`;
  const parts = pairsOf<Scalar | object>(fields).flatMap(([name, value]) => {
    const opening = `--${boundary}\r\nContent-Disposition: form-data; name=${quoted(name)}`;
    if (!(value instanceof Blob || value instanceof Uint8Array || value instanceof ArrayBuffer)) {
      return `${opening}\r\n\r\n${textOf(name, value)}\r\n`;
    }
    const filename = quoted(value instanceof File ? value.name : name);
    const type = (value instanceof Blob && value.type) || "application/octet-stream";
    return [`${opening}; filename=${filename}\r\nContent-Type: ${type}\r\n\r\n`, value, "\r\n"];
  });
  const whole = new Blob([...parts, `--${boundary}--\r\n`], {
    type: `multipart/form-data; boundary=${boundary}`,
  });
  return { whole, blobs: parts.filter((part) => part instanceof Blob) };
}

/** As browsers escape a name (HTML, "multipart/form-data encoding algorithm"). */
function quoted(name: string): string {
  return `"${name.replace(/["\r\n]/g, encodeURIComponent)}"`;
}
