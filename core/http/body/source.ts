import type { Awaitable } from "../../awaitable.ts";
import type { HeaderMap } from "../headers.ts";
import type { LimitName } from "../limits.ts";

/** What a body is read from. Both readers enforce `maxBodySize`, and `readBody` is cached. */
export interface BodySource {
  headers: HeaderMap;
  limit(name: LimitName): number;
  /** `watch` sees the chunks that are still to arrive, and may throw to stop the reading. */
  readBody(watch?: (chunk: Uint8Array) => void): Awaitable<Uint8Array>;
  stream(): AsyncIterable<Uint8Array>;
}
