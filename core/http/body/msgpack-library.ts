import { once } from "../../memo.ts";
import { requirePeer } from "../../optional-peer.ts";

/** Loaded on first use, as most apps never need it, and at once, so that sends keep their order. */
export const msgpack = once(() =>
  requirePeer<typeof import("@msgpack/msgpack")>("@msgpack/msgpack", "MessagePack"),
);
