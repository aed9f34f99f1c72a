import { TextDecoder } from "node:util";
import { ClientException, UnsupportedMediaTypeException } from "../exceptions.ts";

const UTF8 = new TextDecoder("utf-8", { fatal: true });
const EXACT_UTF8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** The Web takes ASCII to mean windows-1252. But what is mislabelled so is nearly always UTF-8. */
const READ_AS_UTF8 = /^(utf-?8|(us-)?ascii|)$/i;

/** Reads a body by its byte order mark, else its charset, else as UTF-8. Nothing is replaced. */
export function decodeText(bytes: Uint8Array, charset: string | undefined): string {
  return decodeWith(decoderOf(bytes, charset), bytes);
}

/** Reads a field's value, in which a leading U+FEFF is a character like any other. */
export function decodeExactly(bytes: Uint8Array, charset: string | undefined): string {
  const decoder = decoderNamed(charset);
  return decodeWith(decoder === UTF8 ? EXACT_UTF8 : decoder, bytes);
}

export function decoderOf(bytes: Uint8Array, declared: string | undefined): TextDecoder {
  return decoderNamed(markedCharset(bytes) ?? declared);
}

function decoderNamed(charset: string | undefined): TextDecoder {
  if (charset === undefined || READ_AS_UTF8.test(charset)) return UTF8;
  try {
    return new TextDecoder(charset, { fatal: true });
  } catch {
    throw new UnsupportedMediaTypeException("The body's charset is not supported; use UTF-8");
  }
}

function markedCharset(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return "utf-8";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  if (bytes[0] !== 0xff || bytes[1] !== 0xfe) return undefined;
  return bytes[2] === 0 && bytes[3] === 0 ? "utf-32" : "utf-16le";
}

/** JSON and YAML start with an ASCII character, so a zero beside it tells UTF-16 with no mark. */
export function utf16Order(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0) return bytes[1] === 0 ? "utf-32" : "utf-16be";
  if (bytes[1] !== 0) return undefined;
  return bytes[2] === 0 && bytes[3] === 0 ? "utf-32" : "utf-16le";
}

export function decodeWith(decoder: TextDecoder, bytes: Uint8Array): string {
  try {
    if (decoder === UTF8 || decoder === EXACT_UTF8) return decoder.decode(bytes);
    // Unless it is streaming, Node 20 reads windows-1252 as Latin-1, which has no euro sign.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    throw new ClientException(`The body is not valid ${decoder.encoding.toUpperCase()}`);
  }
}
