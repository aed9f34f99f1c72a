import type { HeaderMap } from "../../core/http/headers.ts";
import type { TestRequest } from "./request.ts";

interface Parts {
  readonly request: TestRequest;
  readonly status: number;
  readonly headers: HeaderMap;
  readonly body: string | Uint8Array;
  readonly serverError: unknown;
}

/** A response whose body is already here. */
export class TestResponse {
  readonly request: TestRequest;
  readonly status: number;
  readonly headers: HeaderMap;
  /** The exception behind a 5xx, when the app runs in this process. */
  readonly serverError: unknown;

  readonly #body: string | Uint8Array;

  constructor({ request, status, headers, body, serverError }: Parts) {
    this.request = request;
    this.status = status;
    this.headers = headers;
    this.serverError = serverError;
    this.#body = body;
  }

  bytes(): Uint8Array {
    return typeof this.#body === "string"
      ? new TextEncoder().encode(this.#body)
      : new Uint8Array(this.#body);
  }

  text(): string {
    return typeof this.#body === "string" ? this.#body : new TextDecoder().decode(this.#body);
  }

  json<T = unknown>(): T {
    const text = this.text();
    try {
      return JSON.parse(text);
    } catch (cause) {
      const { method, url } = this.request;
      const shown = JSON.stringify(text.slice(0, 200));
      throw new SyntaxError(`${method} ${url} gave ${this.status}, which is not JSON: ${shown}`, {
        cause,
      });
    }
  }
}
