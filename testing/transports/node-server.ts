import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import type { Duplex } from "node:stream";
import { andThen, attempt } from "../../core/awaitable.ts";
import type { Incoming } from "../../core/http/exchange.ts";
import { HeaderMap } from "../../core/http/headers.ts";
import { callOverSocket, connectInMemory, headerPairs } from "../../core/server/in-memory-call.ts";
import { reportCrash } from "./crash.ts";
import { watchExpressErrors } from "./express-errors.ts";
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
    const call = callServer(server, request);
    witnesses.set(call.socket, witness);
    return withCause(call, express.errors, witness);
  }
  const express = watchExpressErrors();
  const stopHearing = onFastifyError((socket, error) =>
    witnesses.get(socket)?.({ error, handled: true }),
  );
  function close(): void {
    express.close();
    stopHearing();
  }
  return { send, connect: send, close };
}

export function listenerTransport(listener: NodeListener): Transport {
  // Each request has a socket of its own, which ties an exception to the request that caused it.
  const senders = new WeakMap<object, readonly [Incoming, Witness]>();
  const server = createServer((request, response) => {
    const sender = senders.get(request.socket);
    // An exception that escapes the listener would end a real process. Here it is a 500.
    void attempt(
      () => andThen(listener(request, response), (result) => refuseImpostor(listener, result)),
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
    return withCause(call, errors, witness);
  }
  const { errors, close } = watchExpressErrors();
  return { send, connect: send, close };
}

/** Tells the witness of the error that the server turned into a 5xx, if one is known. */
function withCause(
  call: Call & { socket: Duplex },
  errors: WeakMap<object, unknown>,
  witness: Witness,
): Call {
  const response = andThen(call.response, (head) => {
    const error = errors.get(call.socket);
    if (head.status >= 500 && error !== undefined) witness({ error, handled: true });
    return head;
  });
  return { ...call, response };
}

/** A function that is no listener would never answer. What it returns tells what it is. */
function refuseImpostor(listener: NodeListener, result: unknown): void {
  if (result === undefined) return;
  const { fetch, listen } = Object(result);
  const isApp = [result, fetch, listen].some((each) => typeof each === "function");
  if (isApp && listener.length === 0) {
    throw new TypeError("The target is a function that makes an app. Call it, and pass the app.");
  }
  if (result instanceof Response) {
    throw new TypeError("The target returns a Response, so it is no listener. Pass { fetch: fn }.");
  }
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
