import { parseJson } from "../http/body/json.ts";
import { parseMessagePack } from "../http/body/msgpack.ts";
import { decodeText } from "../http/body/text.ts";
import { HttpException } from "../http/exceptions.ts";
import type { Message } from "./channel.ts";
import { WebSocketException } from "./errors.ts";

const UNSUPPORTED_DATA = 1003;
export const INVALID_PAYLOAD = 1007;

export function asText(message: Message): string {
  if (typeof message === "string") return message;
  throw new WebSocketException("Expected a text message", { code: UNSUPPORTED_DATA });
}

export function asBytes(message: Message): Uint8Array {
  if (typeof message !== "string") return message;
  throw new WebSocketException("Expected a binary message", { code: UNSUPPORTED_DATA });
}

/** JSON is taken from either kind of frame, under the same limits as a request's body. */
export function asJson(message: Message, maxNesting: number): unknown {
  return reading(() =>
    parseJson(typeof message === "string" ? message : decodeText(message, undefined), maxNesting),
  );
}

export function asMsgpack(message: Message, maxNesting: number): unknown {
  return reading(() => parseMessagePack(asBytes(message), maxNesting));
}

/** What would refuse a body closes the socket, for the same reason. */
function reading(parse: () => unknown): unknown {
  try {
    return parse();
  } catch (cause) {
    if (!(cause instanceof HttpException)) throw cause;
    const reason = cause.detail.replace("The body", "The message");
    throw new WebSocketException(reason, { code: INVALID_PAYLOAD, cause });
  }
}

/** A close frame has room for 123 bytes of reason; a longer one is cut between characters. */
export function fitReason(reason: string): string {
  const { read } = new TextEncoder().encodeInto(reason, new Uint8Array(123));
  return reason.slice(0, read);
}
