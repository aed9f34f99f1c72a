/// <reference lib="es2024.string" />
import { parseSetCookie } from "cookie";
import { charsetOf } from "../../core/http/body/media-type.ts";
import type { HeaderMap } from "../../core/http/headers.ts";
import type { RenderedTemplate } from "../../core/templates/engine.ts";
import { printable } from "../printable.ts";
import type { Trace } from "../trace/trace.ts";
import type { Answer } from "../transports/courier/courier.ts";
import { fromMsgpack } from "./msgpack.ts";
import { labelOf, type TestRequest } from "./request.ts";

/** What `JSON.parse` gives: a test may reach into it with no cast, or name a type of its own. */
export type Parsed = ReturnType<typeof JSON.parse>;

/** A response whose body is already here. */
export class TestResponse {
  /** The request as it was sent; after redirects, the last one. */
  readonly request: TestRequest;
  readonly status: number;
  readonly headers: HeaderMap;
  /** The exception behind a 5xx, when the app runs in this process. */
  readonly serverError: unknown;
  /** The name and context of the template that was rendered, when the app runs in this process. */
  readonly template: RenderedTemplate | undefined;
  /** The redirects that were followed to get here, in order. */
  readonly history: readonly TestResponse[];

  readonly #body: string | Uint8Array;
  readonly #trace: Trace | undefined;

  /** For the toolkit's own reports, which show a trace if there is one. */
  static traceOf(response: TestResponse): Trace | undefined {
    return response.#trace;
  }

  constructor(parts: Answer & { request: TestRequest }, history: readonly TestResponse[] = []) {
    this.request = parts.request;
    this.status = parts.status;
    this.headers = parts.headers;
    this.serverError = parts.serverError;
    this.template = parts.template;
    this.history = history;
    this.#body = parts.body;
    this.#trace = parts.trace;
  }

  /** Whether the status is 2xx. */
  get ok(): boolean {
    return this.status >= 200 && this.status < 300;
  }

  get url(): string {
    return this.request.url;
  }

  /** What ran, and what stopped the request. Without the client's `trace` option, it throws. */
  get trace(): Trace {
    if (this.#trace) return this.#trace;
    throw new TypeError("The response has no trace. Open the client with { trace: true }.");
  }

  /** The values that this response's `Set-Cookie` headers give, by name. */
  get cookies(): Record<string, string | undefined> {
    const cookies = this.headers.getSetCookie().map((line) => parseSetCookie(line));
    return Object.fromEntries(cookies.map(({ name, value }) => [name, value]));
  }

  bytes(): Uint8Array {
    const body = this.#body;
    return typeof body === "string" ? new TextEncoder().encode(body) : new Uint8Array(body);
  }

  /** Decoded by the charset of `Content-Type`, or as UTF-8. */
  text(): string {
    const body = this.#body;
    const decoder = foreignDecoder(this.headers);
    if (decoder) return decoder.decode(this.bytes());
    // As it would be after a trip through UTF-8.
    if (typeof body === "string") return body.toWellFormed();
    return Buffer.from(body.buffer, body.byteOffset, body.length).toString();
  }

  json<T = Parsed>(): T {
    const text = this.text();
    try {
      return JSON.parse(text.replace(/^\uFEFF/, ""));
    } catch (cause) {
      const shown = printable(JSON.stringify(text.slice(0, 200)));
      const message = `${labelOf(this.request)} gave ${this.status}, which is not JSON: ${shown}`;
      throw new SyntaxError(message, { cause });
    }
  }

  msgpack<T = Parsed>(): T {
    return fromMsgpack(this.bytes()) as T;
  }

  [Symbol.for("nodejs.util.inspect.custom")](): object {
    const { request, status, headers } = this;
    return { request: labelOf(request), status, headers, body: this.text() };
  }
}

function foreignDecoder(headers: HeaderMap) {
  if (!/charset=(?!"?utf-?8)/i.test(headers.get("content-type") ?? "")) return undefined;
  try {
    return new TextDecoder(charsetOf(headers));
  } catch {
    // An unknown charset: UTF-8 shows the most.
    return undefined;
  }
}
