import { type Cookie, formatSetCookie } from "./cookies.ts";
import { HeaderMap, type HeadersInput } from "./headers.ts";
import type { HttpRequest } from "./request.ts";

/** Work to do once the reply has been sent. */
export type BackgroundTask = (request: HttpRequest) => unknown;

export type ResponseBody = string | Uint8Array | AsyncIterable<string | Uint8Array> | undefined;

/** Notes that a response is going out. False if it has gone out before. */
export let markSent: (response: HttpResponse) => boolean;

/**
 * A rendered reply, as middleware and hooks see it: they may change any part until it is sent.
 * To send something other than JSON, subclass it with `static mediaType` and `static render`, and
 * give the subclass as `responseClass`.
 */
export class HttpResponse {
  static mediaType = "application/json";

  /** Turns a handler's value, already cut down by `returns` and the DTO, into the body. */
  static render?(content: unknown): string | Uint8Array;

  status: number;
  readonly headers: HeaderMap;
  body: ResponseBody;
  readonly background: BackgroundTask[] = [];
  #isSent = false;

  static {
    markSent = (response) => !response.#isSent && (response.#isSent = true);
  }

  constructor(body?: ResponseBody, options?: { status?: number; headers?: HeadersInput }) {
    this.status = options?.status ?? 200;
    this.headers = new HeaderMap(options?.headers);
    this.body = body;
  }

  setCookie(cookie: Cookie): void {
    this.headers.append("set-cookie", formatSetCookie(cookie));
  }

  /** Tells the client to drop a cookie. Its `path` and `domain` must be the ones that set it. */
  deleteCookie(name: string, attributes?: Omit<Cookie, "name" | "value">): void {
    this.setCookie({ ...attributes, name, value: "", maxAge: 0, expires: new Date(0) });
  }
}

export function isStreamed(body: ResponseBody): body is AsyncIterable<string | Uint8Array> {
  return typeof body === "object" && body !== null && !(body instanceof Uint8Array);
}
