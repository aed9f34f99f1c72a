import type { Fault, Incoming } from "../../core/http/exchange.ts";
import type { HeaderMap } from "../../core/http/headers.ts";

/** A response's head, with its body whole or still to be read. */
export interface RawResponse {
  readonly status: number;
  readonly headers: HeaderMap;
  readonly body: string | Uint8Array | AsyncIterable<Uint8Array> | undefined;
}

/** One request under way. */
export interface Call {
  readonly response: Promise<RawResponse>;
  /** Settles when the server is done with the request, with the faults that can be seen from here. */
  readonly finished: Promise<readonly Fault[]>;
  /** Hangs up. */
  abort(): void;
}

/** The way from a client to an app. */
export interface Transport {
  send(request: Incoming): Call;
  close(): Promise<void>;
}
