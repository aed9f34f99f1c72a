import type { Awaitable } from "../../awaitable.ts";
import type { HeaderMap } from "../headers.ts";

/** What a body is read from. Both readers enforce `maxBodySize`, and `readBody` is cached. */
export interface BodySource {
  headers: HeaderMap;
  readBody(): Awaitable<Uint8Array>;
  stream(): AsyncIterable<Uint8Array>;
}
