import { remember } from "../../memo.ts";
import { parseUrlEncoded } from "../url-encoding.ts";
import { mediaTypeOf, unsupportedMediaType } from "./media-type.ts";
import { readMultipart } from "./multipart.ts";
import type { BodySource } from "./source.ts";
import { decodeText } from "./text.ts";

export const FORM = "application/x-www-form-urlencoded";
export const MULTIPART = "multipart/form-data";

/** A stream can be read only once, and middleware may want a field before the handler does. */
const forms = new WeakMap<BodySource, Promise<FormData>>();

/** Reads a URL-encoded or multipart form. No body at all is an empty form. */
export function readForm(source: BodySource): Promise<FormData> {
  return remember(forms, source, () =>
    mediaTypeOf(source.headers) === MULTIPART ? readMultipart(source) : readUrlEncoded(source),
  );
}

async function readUrlEncoded(source: BodySource): Promise<FormData> {
  const bytes = await source.readBody();
  if (bytes.length > 0 && mediaTypeOf(source.headers) !== FORM) {
    throw unsupportedMediaType(`${FORM} or ${MULTIPART}`);
  }
  const form = new FormData();
  for (const [name, values] of parseUrlEncoded(decodeText(bytes, source.headers), "form")) {
    for (const value of values) form.append(name, value);
  }
  return form;
}
