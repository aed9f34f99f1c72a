import { TextDecoder } from "node:util";
import { ClientException, UnsupportedMediaTypeException } from "../exceptions.ts";
import type { HeaderMap } from "../headers.ts";
import { charsetOf } from "./media-type.ts";

const UTF8 = new TextDecoder("utf-8", { fatal: true });

/** Reads a body in its charset (default: UTF-8), without a byte order mark. Nothing is replaced. */
export function decodeText(bytes: Uint8Array, headers: HeaderMap): string {
  const decoder = decoderFor(charsetOf(headers));
  try {
    return decoder.decode(bytes);
  } catch {
    throw new ClientException(`The body is not valid ${decoder.encoding.toUpperCase()}`);
  }
}

function decoderFor(charset: string | undefined): TextDecoder {
  if (charset === undefined || charset.toLowerCase() === "utf-8") return UTF8;
  try {
    return new TextDecoder(charset, { fatal: true });
  } catch {
    throw new UnsupportedMediaTypeException("The body's charset is not supported; use UTF-8");
  }
}
