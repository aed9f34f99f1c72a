import { remember } from "../../memo.ts";
import { PayloadTooLargeException } from "../exceptions.ts";
import { parseUrlEncoded, percentBytes, percentDecode } from "../url-encoding.ts";
import { charsetOf, mediaTypeOf, refuseCompressed, unsupportedMediaType } from "./media-type.ts";
import { readMultipart } from "./multipart.ts";
import type { BodySource } from "./source.ts";
import { decoderOf, decodeWith } from "./text.ts";

export const FORM = "application/x-www-form-urlencoded";
export const MULTIPART = "multipart/form-data";

/** Middleware may want a field before the handler does, and files are costly to parse twice. */
const forms = new WeakMap<BodySource, Promise<FormData>>();

/** Reads a URL-encoded or multipart form. No body at all is an empty form. */
export function readForm(source: BodySource): Promise<FormData> {
  return remember(forms, source, async () => {
    refuseCompressed(source.headers);
    return mediaTypeOf(source.headers) === MULTIPART
      ? readMultipart(source)
      : readUrlEncoded(source);
  });
}

async function readUrlEncoded(source: BodySource): Promise<FormData> {
  const bytes = await source.readBody();
  if (bytes.length > 0 && mediaTypeOf(source.headers) !== FORM) {
    throw unsupportedMediaType(`${FORM} or ${MULTIPART}`);
  }
  const limit = source.limit("maxFormFields");
  const { text, decode } = escapedText(bytes, charsetOf(source.headers));
  const fields = parseUrlEncoded(withoutBlankLines(text), limit, decode);
  if (!fields) throw new PayloadTooLargeException(`The form has more than ${limit} fields`);
  const form = new FormData();
  for (const [name, values] of fields) for (const value of values) form.append(name, value);
  return form;
}

/** A form that is sent from a file ends as the file does. A line break in a value is escaped. */
function withoutBlankLines(text: string): string {
  const end = text.trimEnd().length;
  const lineBreak = text.slice(end).search(/[\r\n]/);
  return lineBreak < 0 ? text : text.slice(0, end + lineBreak);
}

/** Under a legacy charset, the percent escapes stand for bytes of that charset too. */
function escapedText(bytes: Uint8Array, charset: string | undefined) {
  const decoder = decoderOf(bytes, charset);
  if (decoder.encoding.startsWith("utf-")) {
    return { text: decodeWith(decoder, bytes), decode: (it: string) => percentDecode(it, "form") };
  }
  return {
    text: Buffer.from(bytes).toString("latin1"),
    decode: (escaped: string) => decodeWith(decoder, percentBytes(escaped, "form")),
  };
}
