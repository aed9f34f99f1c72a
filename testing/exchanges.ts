import type { App } from "../core/app/app.ts";
import type { HeaderMap } from "../core/http/headers.ts";
import type { TestRequest } from "./client/request.ts";
import type { TestResponse } from "./client/response.ts";

/** A request that a client made, with one of the three things that can come of it. */
export interface ClientExchange {
  readonly client: object;
  /** Present when the client's target is an App on this thread. */
  readonly app: App | undefined;
  readonly request: TestRequest;
  readonly response?: TestResponse;
  /** All that is known of a stream or a WebSocket. */
  readonly head?: { readonly status: number; readonly headers: HeaderMap };
  readonly error?: unknown;
}

const listeners: ((exchange: ClientExchange) => void)[] = [];

/** Hears of every exchange of every client on this thread, from now on. */
export function onExchange(listener: (exchange: ClientExchange) => void): void {
  listeners.push(listener);
}

export function isHeard(): boolean {
  return listeners.length > 0;
}

export function announce(exchange: ClientExchange): void {
  for (const listener of listeners) listener(exchange);
}
