import http, { type IncomingMessage, type Server } from "node:http";
import { pipeline } from "node:stream/promises";
import type { Incoming } from "../http/exchange.ts";
import { MemorySocket } from "./memory-socket.ts";

// Captured at import, so that a mocking library does not take these calls for outgoing ones.
const { request: httpRequest } = http;

/**
 * Sends a request to a server that need not be listening, through Node's own HTTP client and
 * parser over an in-memory socket. Settles at the response's head; destroy it to hang up.
 */
export function callInMemory(
  server: Server,
  { method, target, headers, scheme, client, body }: Incoming,
  signal?: AbortSignal,
): Promise<IncomingMessage> {
  const [near, far] = MemorySocket.pair({ client, encrypted: scheme === "https" });
  server.emit("connection", far);
  return new Promise((resolve, reject) => {
    const options = { method, path: target, headers: headers.toJSON(), signal };
    const request = httpRequest({ ...options, createConnection: () => near }, resolve);
    request.on("error", reject);
    if (body === undefined || body instanceof Uint8Array) request.end(body);
    else pipeline(body, request).catch(reject);
  });
}

/** A message's headers as pairs, repeats and all. */
export function* headerPairs({ rawHeaders }: IncomingMessage): Generator<[string, string]> {
  for (let index = 0; index < rawHeaders.length; index += 2) {
    yield rawHeaders.slice(index, index + 2) as [string, string];
  }
}
