import type { Source } from "./body-stream.ts";
import type { CookiesInput } from "./cookies.ts";
import { HeaderMap, type HeadersInput } from "./headers.ts";
import type { BackgroundTask } from "./response.ts";

export interface ReplyOptions {
  /** Default: the handler's `status`. */
  status?: number;
  /** Default: the handler's `mediaType`, else the one that fits the content. */
  mediaType?: string;
  headers?: HeadersInput;
  cookies?: CookiesInput;
  background?: BackgroundTask | readonly BackgroundTask[];
}

/** A handler's value with the way to send it. Rendering never changes it, so it can be reused. */
export class Reply<Content = unknown> {
  readonly content: Content;
  readonly options: Readonly<ReplyOptions>;

  constructor(content: Content, options: ReplyOptions) {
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

/** An iterable, sync or async, or a function that gives one, such as a generator function. */
export type StreamSource<T> = Source<T> | (() => Source<T>);

function isSource(value: unknown): boolean {
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return false;
  return Symbol.asyncIterator in value || Symbol.iterator in value;
}

/** Sends `content` with a status, headers, cookies or background tasks of its own. */
export function reply<Content = undefined>(
  content?: Content,
  options: ReplyOptions = {},
): Reply<Content> {
  return new Reply(content as Content, options);
}

export interface RedirectOptions extends Omit<ReplyOptions, "status" | "mediaType"> {
  /** Default: 302. */
  status?: 301 | 302 | 303 | 307 | 308;
}

/** Sends the client elsewhere. What a URL cannot hold is percent-encoded; escapes are kept. */
export function redirect(location: string | URL, options: RedirectOptions = {}): Reply<undefined> {
  const { status = 302 } = options;
  if (![301, 302, 303, 307, 308].includes(status)) {
    throw new RangeError(`A redirect's status is 301, 302, 303, 307 or 308, not ${status}`);
  }
  const headers = new HeaderMap(options.headers);
  headers.set("location", String(location).replace(/[^!-~]+|["<>\\^`{|}]/g, escapeForUrl));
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
