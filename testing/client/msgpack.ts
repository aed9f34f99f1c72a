import { msgpack } from "../../core/http/body/msgpack-library.ts";

export function toMsgpack(value: unknown): Uint8Array {
  try {
    return msgpack().encode(value, { ignoreUndefined: true });
  } catch {
    // This takes a bigint, but writes every number past 32 bits as a float.
    return msgpack().encode(value, { ignoreUndefined: true, useBigInt64: true });
  }
}

export function fromMsgpack(bytes: Uint8Array): unknown {
  return msgpack().decode(bytes);
}
