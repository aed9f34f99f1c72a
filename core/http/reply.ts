import { refuseUnknownOptions } from "../options.ts";
import type { Source } from "./body-stream.ts";
import type { Connection } from "./connection.ts";
import { type CookiesInput, listCookies } from "./cookies.ts";
import { HeaderMap, type HeadersInput } from "./headers.ts";
import type { BackgroundTask, HttpResponse } from "./response.ts";

export interface ReplyOptions {
  /** Default: the handler's `status`. */
  status?: number;
  /** Default: the handler's `mediaType`, else the one that fits the content. */
  mediaType?: string;
  headers?: HeadersInput;
  cookies?: CookiesInput;
  background?: BackgroundTask | readonly BackgroundTask[];
}

const OPTION_NAMES = ["status", "mediaType", "headers", "cookies", "background"];

export function checkReplyOptions(options: ReplyOptions): void {
  refuseUnknownOptions("A reply", options, OPTION_NAMES);
}

/** A handler's value with the way to send it. Rendering never changes it, so it can be reused. */
export class Reply<Content = unknown> {
  readonly content: Content;
  readonly options: Readonly<ReplyOptions>;

  constructor(content: Content, options: ReplyOptions) {
    checkReplyOptions(options);
    this.content = content;
    this.options = options;
  }
}

/** Content that is sent piece by piece, as the client takes it. */
export class Streamed {
  readonly source: Source<unknown>;
  /** Turns an item into a chunk; `toJson` is the route's encoder. */
  readonly format: (item: unknown, toJson: (value: unknown) => string) => unknown;

  constructor(source: StreamSource<unknown>, format: Streamed["format"] = (item) => item) {
    this.source = typeof source === "function" ? source() : source;
    this.format = format;
    if (!isSource(this.source)) {
      throw new TypeError("A stream needs a generator, a list or another iterable of chunks");
    }
  }
}

/** Content that is made from the request, once the handler has returned: a file or a template. */
export class Deferred {
  /** Completes a response that has its status and the reply's own headers. */
  readonly fill: (response: HttpResponse, connection: Connection) => Promise<void>;

  constructor(fill: Deferred["fill"]) {
    this.fill = fill;
  }
}

/** An iterable, sync or async, or a function that gives one, such as a generator function. */
export type StreamSource<T> = Source<T> | (() => Source<T>);

function isSource(value: unknown): boolean {
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return false;
  return Symbol.asyncIterator in value || Symbol.iterator in value;
}

/** Adds to another reply's options. */
export function reply<Content>(inner: Reply<Content>, options?: ReplyOptions): Reply<Content>;
/** Sends `content` with a status, headers, cookies or background tasks of its own. */
export function reply<Content = undefined>(
  content?: Content,
  options?: ReplyOptions,
): Reply<Content>;
export function reply(content?: unknown, options: ReplyOptions = {}): Reply {
  return content instanceof Reply
    ? new Reply(content.content, combined(content.options, options))
    : new Reply(content, options);
}

function combined(inner: ReplyOptions, outer: ReplyOptions): ReplyOptions {
  checkReplyOptions(outer);
  const headers = new HeaderMap(inner.headers);
  headers.merge(outer.headers ?? {});
  return {
    status: outer.status ?? inner.status,
    mediaType: outer.mediaType ?? inner.mediaType,
    headers,
    cookies: [inner, outer].flatMap(({ cookies = [] }) => listCookies(cookies)),
    background: [inner, outer].flatMap(({ background = [] }) => background),
  };
}

export interface RedirectOptions extends Omit<ReplyOptions, "status" | "mediaType"> {
  /** Default: 302. */
  status?: 301 | 302 | 303 | 307 | 308;
}

const NOT_IN_A_URL = /[^!-~]+|["<>\\^`{|}]|%(?![\dA-Fa-f]{2})/g;

/** Sends the client elsewhere. What a URL cannot hold is percent-encoded; escapes are kept. */
export function redirect(location: string | URL, options: RedirectOptions = {}): Reply<undefined> {
  checkReplyOptions(options);
  const { status = 302 } = options;
  if (![301, 302, 303, 307, 308].includes(status)) {
    throw new RangeError(`A redirect's status is 301, 302, 303, 307 or 308, not ${status}`);
  }
  const headers = new HeaderMap(options.headers);
  headers.set("location", String(location).replace(NOT_IN_A_URL, escapeForUrl));
  return new Reply(undefined, { ...options, status, headers });
}

/** Unlike `encodeURIComponent`, this does not throw on a lone surrogate. */
function escapeForUrl(text: string): string {
  return Buffer.from(text).toString("hex").toUpperCase().replace(/../g, "%$&");
}

/** Streams strings or bytes. When the client leaves, the source is closed: its `finally` runs. */
export function stream(
  source: StreamSource<string | Uint8Array>,
  options: ReplyOptions = {},
): Reply<Streamed> {
  return new Reply(new Streamed(source), options);
}
