import { subscribe, unsubscribe } from "node:diagnostics_channel";
import type { IncomingMessage } from "node:http";

const CHANNEL = "tracing:express.router.request:error";

/**
 * Keeps the last error that Express's router passed on for each socket, which it publishes since
 * its version 2.3. Only the response tells whether that became a 5xx.
 */
export function watchExpressErrors() {
  const errors = new WeakMap<object, unknown>();
  const listener = (message: unknown) => {
    const { error, req } = message as { error: unknown; req: Partial<IncomingMessage> };
    if (req.socket) errors.set(req.socket, error);
  };
  subscribe(CHANNEL, listener);
  return { errors, close: () => void unsubscribe(CHANNEL, listener) };
}
