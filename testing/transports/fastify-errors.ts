import { subscribe, unsubscribe } from "node:diagnostics_channel";
import type { IncomingMessage } from "node:http";

const CHANNEL = "tracing:fastify.request.handler:error";

interface Published {
  readonly error: unknown;
  readonly request: { readonly raw: IncomingMessage };
  readonly reply: { readonly statusCode: number };
}

/**
 * Hears of the errors that Fastify turns into a 5xx, which it publishes, so that the app need not be
 * changed. Gives the function that stops listening.
 */
export function onFastifyError(hear: (socket: object, error: unknown) => void): () => void {
  const listener = (message: unknown) => {
    const { error, request, reply } = message as Published;
    if (reply.statusCode >= 500) hear(request.raw.socket, error);
  };
  subscribe(CHANNEL, listener);
  return () => void unsubscribe(CHANNEL, listener);
}
