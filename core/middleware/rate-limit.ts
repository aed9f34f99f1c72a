import { isIPv6 } from "node:net";
import type { App } from "../app/app.ts";
import { engineOf } from "../app/internals.ts";
import type { Awaitable } from "../awaitable.ts";
import { ConfigurationError } from "../configuration-error.ts";
import type { Connection } from "../http/connection.ts";
import { TooManyRequestsException } from "../http/exceptions.ts";
import { digest } from "../stores/digest.ts";
import { basicsOf, wholeNumber } from "./built-in.ts";
import { defineMiddleware, type MiddlewareDefinition } from "./middleware.ts";
import type { Skipping } from "./skipping.ts";

const SECONDS = { second: 1, minute: 60, hour: 3600, day: 86_400 };

export interface RateLimitOptions extends Skipping {
  /** How many requests each caller may make in a window. */
  limit: number;
  /** The window, as a unit or in seconds. It starts with the caller's first request. */
  per: keyof typeof SECONDS | number;
  /** Who is calling. Default, and when it gives nothing: the client's address. */
  key?: (connection: Connection) => Awaitable<string | number | null | undefined>;
  /** Lets a request through uncounted. */
  skipIf?: (connection: Connection) => Awaitable<boolean>;
  /** Limits with one name share their counters. Default: a name from the limit's place in the app. */
  name?: string;
  /** Default: `rate_limit`. */
  store?: string;
}

/** Answers 429 to a caller who is over the limit. One call makes one counter for each caller. */
export function rateLimit(options: RateLimitOptions): MiddlewareDefinition {
  const basics = basicsOf("rateLimit", options, ["limit", "per", "key", "skipIf", "name", "store"]);
  const { key, skipIf, store = "rate_limit" } = options;
  const limit = wholeNumber("rateLimit: limit", options.limit, 1);
  const window = secondsOf(options.per);
  const names = new WeakMap<App, string>();

  async function counterOf(connection: Connection): Promise<string> {
    const { app } = connection;
    const name = options.name ?? names.get(app) ?? placeOf(definition, app);
    names.set(app, name);
    const given = (await key?.(connection)) ?? undefined;
    // A custom key may well be a credential.
    const caller = given === undefined ? networkOf(connection) : digest(`${given}`);
    return `v1 ${name} ${window}s ${caller}`;
  }

  const definition: MiddlewareDefinition = defineMiddleware({
    excludeOptKey: "skipRateLimit",
    ...basics,
    raises: [TooManyRequestsException],
    handle: (next) => async (connection) => {
      if (skipIf && (await skipIf(connection))) return next(connection);
      const counters = connection.app.stores.get(store);
      const counter = await counterOf(connection);
      const count = await counters.increment(counter, { expiresIn: window });
      const left = count === 1 ? window : await counters.expiresIn(counter);
      const remaining = Math.max(limit - count, 0);
      const reset = `${Math.max(Math.ceil(left ?? 0), 1)}`;
      const headers = {
        "ratelimit-limit": `${limit}`,
        "ratelimit-remaining": `${remaining}`,
        "ratelimit-reset": reset,
        "ratelimit-policy": `${limit};w=${window}`,
      };
      if (count > limit) {
        throw new TooManyRequestsException({ headers: { ...headers, "retry-after": reset } });
      }
      const response = await next(connection);
      // Under several limits, the client hears of the one that it will meet first.
      const inner = Number(response.headers.get("ratelimit-remaining") ?? Infinity);
      if (remaining < inner) response.headers.merge(headers);
      return response;
    },
  });
  return definition;
}

function secondsOf(per: RateLimitOptions["per"]): number {
  if (typeof per === "number") return wholeNumber("rateLimit: per", per, 1);
  if (Object.hasOwn(SECONDS, per)) return SECONDS[per];
  throw new ConfigurationError(
    `rateLimit: per is ${Object.keys(SECONDS).join(", ")} or a number of seconds.`,
  );
}

/** A name that no other limit has, and that every process running the app works out alike. */
function placeOf(limit: MiddlewareDefinition, app: App): string {
  const places = engineOf(app).routes.flatMap(({ method, path, middleware }) => {
    const index = middleware.findIndex(({ definition }) => definition === limit);
    return index < 0 ? [] : [`${method} ${path} #${index}`];
  });
  const [first] = places.sort();
  if (first) return first;
  throw new ConfigurationError('A rate limit that is wrapped in other middleware needs a "name".');
}

/** An IPv6 customer has a whole /64 to pick addresses from. */
function networkOf({ client }: Connection): string {
  const address = client?.host.replace(/^::ffff:(?=\d+\.)|%.*/gi, "") ?? "unknown";
  if (!isIPv6(address)) return address;
  const canonical = new URL(`http://[${address}]`).hostname.slice(1, -1);
  const [head = [], tail = []] = canonical.split("::").map((part) => part.match(/\w+/g) ?? []);
  const zeros = Array<string>(8 - head.length - tail.length).fill("0");
  return `${[...head, ...zeros, ...tail].slice(0, 4).join(":")}::/64`;
}
