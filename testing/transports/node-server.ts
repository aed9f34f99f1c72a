import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import type { Duplex } from "node:stream";
import type { Incoming } from "../../core/http/exchange.ts";
import { HeaderMap } from "../../core/http/headers.ts";
import { callOverSocket, connectInMemory, headerPairs } from "../../core/server/in-memory-call.ts";
import { reportCrash } from "./crash.ts";
import { onFastifyError } from "./fastify-errors.ts";
import type { Call, RawResponse, Transport, Witness } from "./transport.ts";

/** A method's type, so that a framework's own request and response classes fit. */
export type NodeListener = {
  listener(request: IncomingMessage, response: ServerResponse): unknown;
}["listener"];

/** Reaches a server, which need not be listening, through Node's real HTTP parser. */
export function serverTransport(server: Server): Transport {
  const witnesses = new WeakMap<object, Witness>();
  function send(request: Incoming, witness: Witness): Call {
    const { socket, ...call } = callServer(server, request);
    witnesses.set(socket, witness);
    return call;
  }
  const close = onFastifyError((socket, error) =>
    witnesses.get(socket)?.({ error, handled: true }),
  );
  return { send, connect: send, close };
}

export function listenerTransport(listener: NodeListener): Transport {
  // A server of its own ties an exception to the request that caused it.
  const send = (request: Incoming, witness: Witness) =>
    callServer(createServer(guarded(listener, request, witness)), request);
  return { send, connect: send, close() {} };
}

/** An exception that escapes the listener would end a real process. Here it is a 500. */
function guarded(listener: NodeListener, incoming: Incoming, witness: Witness) {
  return (request: IncomingMessage, response: ServerResponse): void => {
    (async () => listener(request, response))().catch((error: unknown) => {
      const { status, body } = reportCrash(error, incoming, witness);
      if (!response.headersSent) response.writeHead(status).end(body);
      else if (!response.writableEnded) response.destroy();
    });
  };
}

/** `socket` is the server's end. */
export function callServer(server: Server, request: Incoming): Call & { socket: Duplex } {
  const [near, far] = connectInMemory(server, request);
  return {
    socket: far,
    response: responseOver(near, request),
    finished: new Promise((resolve) => far.once("close", () => resolve())),
    abort() {
      near.destroy();
      // A server that has stopped reading would not notice the other end's leaving.
      far.destroy();
    },
  };
}

export async function responseOver(socket: Duplex, request: Incoming): Promise<RawResponse> {
  const message = await callOverSocket(socket, request);
  // The connection serves one request, even if the server would keep it alive.
  if (message.statusCode !== 101) message.once("end", () => socket.destroy());
  const head = { status: message.statusCode ?? 0, headers: new HeaderMap(headerPairs(message)) };
  return head.status === 101 ? { ...head, body: undefined, socket } : { ...head, body: message };
}
