import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import type { Duplex } from "node:stream";
import { attempt } from "../../core/awaitable.ts";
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
  // Each request has a socket of its own, which ties an exception to the request that caused it.
  const senders = new WeakMap<object, readonly [Incoming, Witness]>();
  const server = createServer((request, response) => {
    const sender = senders.get(request.socket);
    // An exception that escapes the listener would end a real process. Here it is a 500.
    void attempt(
      () => listener(request, response),
      (error) => {
        if (!sender) throw error;
        const { status, body } = reportCrash(error, ...sender);
        if (!response.headersSent) response.writeHead(status).end(body);
        else if (!response.writableEnded) response.destroy();
      },
    );
  });
  function send(request: Incoming, witness: Witness): Call {
    const call = callServer(server, request);
    senders.set(call.socket, [request, witness]);
    return call;
  }
  return { send, connect: send, close() {} };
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
  if (head.status === 101) return { ...head, body: undefined, socket };
  return { ...head, body: bodyOf(message) };
}

/** A body of a stated length that came with its head is taken whole, which is far quicker. */
function bodyOf(message: IncomingMessage): RawResponse["body"] {
  const isWhole = message.complete && message.headers["content-length"] !== undefined;
  return isWhole ? (message.read() ?? undefined) : message;
}
