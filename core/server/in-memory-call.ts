import http, { type IncomingMessage, type Server } from "node:http";
import type { Duplex } from "node:stream";
import { pipeline } from "node:stream/promises";
import type { Incoming } from "../http/exchange.ts";
import { MemorySocket } from "./memory-socket.ts";

// Captured at import, so that a mocking library does not take these calls for outgoing ones.
const { request: httpRequest } = http;

/** Sends a request to a server that need not be listening, over an in-memory socket. */
export function callInMemory(
  server: Server,
  request: Incoming,
  signal?: AbortSignal,
): Promise<IncomingMessage> {
  const [near] = connectInMemory(server, request);
  return callOverSocket(near, request, signal);
}

/** Gives a server a new connection, and returns the client's end and the server's. */
export function connectInMemory(
  server: Server,
  { scheme, client }: Pick<Incoming, "scheme" | "client">,
): [near: MemorySocket, far: MemorySocket] {
  const [near, far] = MemorySocket.pair({ client, encrypted: scheme === "https" });
  // An HTTPS server would begin a TLS handshake on a plain "connection".
  server.emit("setSecureContext" in server ? "secureConnection" : "connection", far);
  return [near, far];
}

/**
 * Sends a request through Node's own HTTP client and parser. Settles at the response's head; destroy
 * it to hang up. After a 101 the socket is the caller's again.
 */
export function callOverSocket(
  socket: Duplex,
  { method, target, headers, body }: Incoming,
  signal?: AbortSignal,
): Promise<IncomingMessage> {
  return new Promise((resolve, reject) => {
    const options = { method, path: target, headers: headers.toJSON(), signal };
    const request = httpRequest({ ...options, createConnection: () => socket }, resolve);
    request.on("error", reject).on("upgrade", (message, _, head) => {
      if (head.length > 0) socket.unshift(head);
      resolve(message);
    });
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
