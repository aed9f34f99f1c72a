import { requirePeer } from "../../core/optional-peer.ts";
import { once } from "../../core/memo.ts";

// Loaded on first use, and with `require`, since a synchronous client cannot await an import.
const library = once(() =>
  requirePeer<typeof import("@msgpack/msgpack")>("@msgpack/msgpack", "MessagePack"),
);

export function toMsgpack(value: unknown): Uint8Array {
  try {
    return library().encode(value, { ignoreUndefined: true });
  } catch {
    // This takes a bigint, but writes every number past 32 bits as a float.
    return library().encode(value, { ignoreUndefined: true, useBigInt64: true });
  }
}

export function fromMsgpack(bytes: Uint8Array): unknown {
  return library().decode(bytes);
}
