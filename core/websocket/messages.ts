import { parseJsonBody } from "../http/body/json.ts";
import { HttpException } from "../http/exceptions.ts";
import { HeaderMap } from "../http/headers.ts";
import type { Message } from "./channel.ts";
import { WebSocketException } from "./errors.ts";

const UNSUPPORTED_DATA = 1003;
export const INVALID_PAYLOAD = 1007;

const NO_HEADERS = new HeaderMap();

export function asText(message: Message): string {
  if (typeof message === "string") return message;
  throw new WebSocketException("Expected a text message", { code: UNSUPPORTED_DATA });
}

export function asBytes(message: Message): Uint8Array {
  if (typeof message !== "string") return message;
  throw new WebSocketException("Expected a binary message", { code: UNSUPPORTED_DATA });
}

/** JSON is taken from either kind of frame, under the same limits as a request's body. */
export function asJson(message: Message): unknown {
  try {
    return parseJsonBody(typeof message === "string" ? Buffer.from(message) : message, NO_HEADERS);
  } catch (cause) {
    if (!(cause instanceof HttpException)) throw cause;
    throw new WebSocketException("The message is not valid JSON", { code: INVALID_PAYLOAD, cause });
  }
}

export async function asMsgpack(message: Message): Promise<unknown> {
  const bytes = asBytes(message);
  const { decode } = await import("@msgpack/msgpack");
  try {
    return decode(bytes);
  } catch (cause) {
    throw new WebSocketException("The message is not MessagePack", {
      code: INVALID_PAYLOAD,
      cause,
    });
  }
}

/** A close frame has room for 123 bytes of reason; a longer one is cut between characters. */
export function fitReason(reason: string): string {
  const { read } = new TextEncoder().encodeInto(reason, new Uint8Array(123));
  return reason.slice(0, read);
}
