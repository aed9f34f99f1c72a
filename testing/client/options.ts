import type { ConnectionOptions } from "node:tls";
import { stringifyCookie } from "cookie";
import type { Provider } from "../../core/di/provider.ts";
import type { ClientAddress } from "../../core/http/exchange.ts";
import type { HeadersInput } from "../../core/http/headers.ts";
import { refuseUnknownOptions } from "../../core/options.ts";
import type { ContractOption } from "../contract/check.ts";
import { BODY_OPTION_NAMES } from "./body.ts";
import { defaultsOf, type RequestContent } from "./request.ts";

export interface WaitOptions {
  /** Real time, whatever fake timers say. Default: the client's, which is 4,000. */
  timeoutMs?: number;
}

/** What a client sets for all its requests, and one request for itself. */
interface Habits extends WaitOptions {
  /** Follow redirects within the target's origin. Default: false. */
  followRedirects?: boolean;
  /** Undo a gzip, deflate, Brotli or Zstandard `Content-Encoding`. Default: true. */
  decompress?: boolean;
  /** Send the jar's cookies, and keep those that the response sets. Default: true. */
  cookieJar?: boolean;
}

/** The options of `client.request` and of each verb. */
export interface RequestOptions extends RequestContent, Habits {
  /** Hangs up, and fails the call with the signal's reason. */
  signal?: AbortSignal;
}

export interface StreamOptions extends RequestOptions {
  /** Default: GET. */
  method?: string;
}

export interface WebSocketOptions
  extends Pick<RequestContent, "query" | "headers" | "cookies" | "clientAddress">, WaitOptions {
  /** To offer, in order of preference. */
  subprotocols?: readonly string[];
}

/** What every kind of client takes. */
export interface ClientOptions extends Habits {
  /** Gives requests their scheme, `Host` and path prefix. Default: `http://testserver.local`. */
  baseUrl?: string;
  /** Sent with every request. */
  headers?: HeadersInput;
  /** What the cookie jar starts with. */
  cookies?: Readonly<Record<string, string>>;
  /** Where the app believes requests come from. Default: 127.0.0.1, port 50000. */
  clientAddress?: ClientAddress;
  /** Rethrow an unexpected exception in the test, instead of giving its 500. Default: true. */
  raiseServerExceptions?: boolean;
  /** Let the app log the faults that are not rethrown. Default: true. */
  logErrors?: boolean;
  /** Record each step of an App's pipeline in `response.trace`. */
  trace?: boolean;
  /**
   * Fail on a response that departs from the OpenAPI document: the App's own for `true`, or this
   * document, file or URL.
   */
  checkContract?: ContractOption;
  /** For an `https` URL as the target: `ca`, `cert`, `key` and the like. */
  tls?: ConnectionOptions;
  /** The limit for loading and starting the app. Default: 30,000. */
  startupTimeoutMs?: number;
  /** Default: 10,000. */
  shutdownTimeoutMs?: number;
}

/** The options of `AsyncTestClient.open`. */
export interface AsyncTestClientOptions extends ClientOptions {
  /** Providers that replace the app's, for this client only. */
  overrides?: readonly Provider[];
}

/** Under Vitest's 5 seconds for a test, so that the error which says more comes first. */
export const DEFAULT_TIMEOUT_MS = 4000;
export const DEFAULT_STARTUP_TIMEOUT_MS = 30_000;
export const DEFAULT_SHUTDOWN_TIMEOUT_MS = 10_000;

const SHARED = ["headers", "cookies", "clientAddress", "timeoutMs"];
const HABITS = [...SHARED, "followRedirects", "decompress", "cookieJar"];

export const REQUEST_OPTION_NAMES = [...HABITS, ...BODY_OPTION_NAMES, "query", "signal"];
export const STREAM_OPTION_NAMES = [...REQUEST_OPTION_NAMES, "method"];
export const WEBSOCKET_OPTION_NAMES = [...SHARED, "query", "subprotocols"];
export const CLIENT_OPTION_NAMES = [
  ...HABITS,
  "baseUrl",
  "overrides",
  "raiseServerExceptions",
  "logErrors",
  "trace",
  "checkContract",
  "tls",
  "startupTimeoutMs",
  "shutdownTimeoutMs",
];

export function checkOptions(owner: string, options: object, known: readonly string[]): void {
  if (typeof options !== "object" || options === null) {
    throw new TypeError(`${owner} takes its options as an object, not ${JSON.stringify(options)}`);
  }
  refuseUnknownOptions(owner, options, known);
  for (const [name, value] of Object.entries(options)) {
    if (!name.endsWith("Ms") || value === undefined) continue;
    if (typeof value === "number" && value >= 0) continue;
    throw new RangeError(`"${name}" takes milliseconds, or Infinity for no limit, not ${value}`);
  }
}

/** Checked before the app starts, so that a mistake leaves nothing running. */
export function checkClientOptions(
  options: ClientOptions,
  known: readonly string[] = CLIENT_OPTION_NAMES,
): void {
  checkOptions("The client", options, known);
  // Both throw for what HTTP cannot carry.
  defaultsOf(options);
  stringifyCookie(options.cookies ?? {});
}

/** Parts an options object into those with one of these names, and the rest. */
export function splitOptions<Named, Rest>(
  options: Named & Rest & object,
  names: readonly string[],
): [Named, Rest] {
  const entries = Object.entries(options);
  const part = (isNamed: boolean) =>
    Object.fromEntries(entries.filter(([name]) => names.includes(name) === isNamed));
  return [part(true) as Named, part(false) as Rest];
}
