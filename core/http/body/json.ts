import { ClientException } from "../exceptions.ts";
import type { HeaderMap } from "../headers.ts";
import { checkParsed } from "./nesting.ts";
import { decodeText } from "./text.ts";

export function parseJsonBody(bytes: Uint8Array, headers: HeaderMap): unknown {
  return parseJson(decodeText(bytes, headers));
}

export function parseJson(text: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    // The engine's message quotes the body, which may hold a password.
    const position = / at position \d+/.exec(String(error))?.[0] ?? "";
    throw new ClientException(`The body is not valid JSON${position}`);
  }
  checkParsed(value);
  return value;
}
