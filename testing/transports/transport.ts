import type { Duplex } from "node:stream";
import type { Awaitable } from "../../core/awaitable.ts";
import type { Fault, Incoming } from "../../core/http/exchange.ts";
import type { HeaderMap } from "../../core/http/headers.ts";
import type { RenderedTemplate } from "../../core/templates/engine.ts";
import type { Trace } from "../trace/trace.ts";

/** A response's head, with its body whole or still to be read. */
export interface RawResponse {
  readonly status: number;
  readonly headers: HeaderMap;
  readonly body: string | Uint8Array | AsyncIterable<Uint8Array> | undefined;
  /** The connection, after a 101. */
  readonly socket?: Duplex | undefined;
}

/** What only an App in this process can tell about a request. */
export interface Insight {
  readonly trace?: Trace | undefined;
  readonly template?: RenderedTemplate | undefined;
}

/** One request under way. A server that answers at once makes no promise. */
export interface Call {
  readonly response: Awaitable<RawResponse>;
  /** Settles when the server is done with the request, as far as can be seen. Never rejects. */
  readonly finished?: Awaitable<void>;
  /** Hangs up. A read that is waiting then ends or fails. */
  abort(): void;
  insight?(): Insight;
}

/** Is told of each error on the server's side, and says whether the server should log it too. */
export type Witness = (fault: Fault) => boolean;

/** The way to one target. It knows nothing of limits, cookies or redirects. */
export interface Transport {
  /** Where a target behind a real socket is. */
  readonly url?: string;
  send(request: Incoming, witness: Witness): Call;
  /** Sends a WebSocket handshake. */
  connect(request: Incoming, witness: Witness): Call;
  /** After a broken connection: what became of the server, if that can be known. */
  diagnose?(): Promise<string | undefined>;
  close(): Awaitable<void>;
}
