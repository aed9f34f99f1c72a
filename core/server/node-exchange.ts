import { once } from "node:events";
import type { IncomingMessage, Server, ServerResponse } from "node:http";
import type { App } from "../app/app.ts";
import type { RunningApp } from "../app/running-app.ts";
import type { Awaitable } from "../awaitable.ts";
import { BodyStream } from "../http/body-stream.ts";
import { Exchange, type Incoming } from "../http/exchange.ts";
import { HeaderMap } from "../http/headers.ts";
import type { Outgoing } from "../http/outgoing.ts";
import type { IncomingBody } from "../http/request-body.ts";
import { discardRest, NodeBody, withBufferedBody } from "./node-body.ts";

/**
 * Node writes the head together with the first string, in that string's encoding. Clients read
 * headers as Latin-1, so only ASCII, which is the same in both, may go out as a string.
 */
const HEAD_ENCODING = "latin1";

export function acceptRequests(server: Server, app: App, running: RunningApp): void {
  const isLast = () => running.closing;
  function answer(response: ServerResponse, body: IncomingBody): void {
    const exchange = new NodeExchange(app, response, isLast, body);
    if (running.respond(exchange) !== undefined) exchange.abortIfClientLeaves();
  }
  server.on("request", (request, response) =>
    withBufferedBody(request, (body) => answer(response, body)),
  );
  server.on("checkContinue", (request, response) =>
    answer(response, new NodeBody(request, () => response.headersSent || response.writeContinue())),
  );
}

export function incomingOf(request: IncomingMessage, body?: IncomingBody): Incoming {
  const { headers, socket } = request;
  const { remoteAddress: host, remotePort: port = 0 } = socket;
  const hasBody = "content-length" in headers || "transfer-encoding" in headers;
  return {
    method: request.method ?? "GET",
    target: request.url ?? "/",
    headers: HeaderMap.fromParsed(headers),
    scheme: "encrypted" in socket && socket.encrypted ? "https" : "http",
    client: host === undefined ? undefined : { host, port },
    body: body ?? (hasBody ? new NodeBody(request) : undefined),
  };
}

/** A request that `node:http` received. */
export class NodeExchange extends Exchange {
  readonly #response: ServerResponse;
  readonly #isLast: () => boolean;

  /** `isLast` tells whether the connection should close next. `body` is the request's by default. */
  constructor(app: App, response: ServerResponse, isLast: () => boolean, body?: IncomingBody) {
    super(app, incomingOf(response.req, body));
    this.#response = response;
    this.#isLast = isLast;
  }

  /** Needed only by a request that is not answered at once. */
  abortIfClientLeaves(): void {
    const response = this.#response;
    const abort = () => response.writableFinished || this.abort();
    response.on("close", abort);
    if (response.socket) return;
    // A pipelined response that waits its turn has no socket yet, and Node tells it nothing.
    const { socket } = response.req;
    socket.setMaxListeners(0).once("close", abort);
    response.once("socket", () => socket.off("close", abort));
  }

  send({ status, headers, body }: Outgoing): Awaitable<void> {
    const response = this.#response;
    if (this.#isLast()) headers.set("connection", "close");
    // A stream may read the request's body later, and a 100 cannot follow the response's head.
    if (body instanceof BodyStream && this.incoming.body instanceof NodeBody)
      this.incoming.body.invite();
    response.writeHead(status, headers.toRaw());
    if (body instanceof BodyStream) return this.#pump(body);
    const isAscii = typeof body === "string" && headers.get("content-length") === `${body.length}`;
    this.#end(typeof body === "string" && !isAscii ? Buffer.from(body) : body);
  }

  async #pump(body: BodyStream): Promise<void> {
    const response = this.#response;
    response.write("", HEAD_ENCODING);
    try {
      for await (const chunk of body) {
        if (!response.write(chunk)) await once(response, "drain", { signal: this.signal });
      }
      if (!this.aborted || this.endless) return this.#end(undefined);
    } catch {
      // The stream's own clean-up reports why it failed.
    }
    // With no last chunk, the client can tell that the body is incomplete.
    if (response.socket) response.socket.destroySoon();
    else response.destroy();
  }

  #end(last: string | Uint8Array | undefined): void {
    const response = this.#response;
    if (last !== undefined) {
      // Given to `end`, it would go out with an empty second chunk, by a much slower system call.
      response.cork();
      response.write(last, HEAD_ENCODING);
      response.uncork();
    }
    response.end();
    if (this.incoming.body instanceof NodeBody && !response.req.complete) discardRest(response.req);
  }
}
