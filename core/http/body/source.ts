import type { Awaitable } from "../../awaitable.ts";
import type { HeaderMap } from "../headers.ts";
import type { LimitName } from "../limits.ts";

/** What a body is read from. Both readers enforce `maxBodySize`, and `readBody` is cached. */
export interface BodySource {
  headers: HeaderMap;
  limit(name: LimitName): number;
  readBody(): Awaitable<Uint8Array>;
  stream(): AsyncIterable<Uint8Array>;
}
