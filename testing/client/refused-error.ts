import { TestClientError } from "./errors.ts";
import { labelOf } from "./request.ts";
import type { TestResponse } from "./response.ts";

/** The server gave an ordinary response where a WebSocket or an event stream was asked for. */
export class RefusedError extends TestClientError {
  override name = "RefusedError";
  readonly status: number;
  readonly response: TestResponse;

  constructor(wanted: string, response: TestResponse) {
    const { request, status } = response;
    const shown = response.text().slice(0, 500);
    super(`${labelOf(request)} gave ${status} instead of ${wanted}${shown && `: ${shown}`}`);
    this.status = status;
    this.response = response;
  }
}
