import type { Awaitable } from "../awaitable.ts";
import { ConfigurationError } from "../configuration-error.ts";
import type { Handler, RouteMethod } from "../handlers/handler.ts";
import type { HttpRequest } from "../http/request.ts";
import type { HttpResponse } from "../http/response.ts";
import { refuseUnknownOptions } from "../options.ts";
import { RESPONSE_CACHE_STORE } from "../stores/registry.ts";

export interface ResponseCacheOptions {
  /** Seconds. Default: 60. */
  expiresIn?: number | "forever";
  /** Says which requests are the same, in place of the URL and the body. */
  key?: (request: HttpRequest) => Awaitable<string>;
  /** Serve one reply to all who pass the guards. Default: each caller has their own. */
  shared?: boolean;
  /** Which replies to keep. Default: 2xx, 301 and 308. One that sets a cookie is never kept. */
  storeIf?: (response: HttpResponse) => boolean;
  /** Default: `response_cache`. */
  store?: string;
}

/** A handler's `cache` option: `true` for 60 seconds, a lifetime, or the options in full. */
export type ResponseCache = boolean | number | "forever" | ResponseCacheOptions;

export type CachePolicy = Required<Omit<ResponseCacheOptions, "key">> &
  Pick<ResponseCacheOptions, "key">;

export function resolveCache(
  { options: { cache: given }, methods }: Handler,
  method: RouteMethod,
): CachePolicy | undefined {
  if (given === undefined || given === null || given === false) return undefined;
  // Beside a GET, another method is there to change something, and a hit would skip that.
  if (methods.includes("GET") && method !== "GET" && method !== "HEAD") return undefined;
  const options = typeof given === "object" ? given : given === true ? {} : { expiresIn: given };
  refuseUnknownOptions("cache", options, ["expiresIn", "key", "shared", "storeIf", "store"]);
  const {
    expiresIn = 60,
    key,
    shared = false,
    storeIf = isLasting,
    store = RESPONSE_CACHE_STORE,
  } = options;
  if (expiresIn !== "forever" && !(Number.isFinite(expiresIn) && expiresIn > 0)) {
    throw new ConfigurationError(
      `cache takes a positive number of seconds or "forever", not ${expiresIn}.`,
    );
  }
  return { expiresIn, key, shared, storeIf, store };
}

function isLasting({ status }: HttpResponse): boolean {
  return (status >= 200 && status < 300) || status === 301 || status === 308;
}
