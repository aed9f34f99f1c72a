import { createServer, type IncomingMessage } from "node:http";
import type { Socket } from "node:net";
import type { App } from "../../core/app/app.ts";
import { engineOf } from "../../core/app/internals.ts";
import type { Provider } from "../../core/di/provider.ts";
import { BodyStream } from "../../core/http/body-stream.ts";
import { Exchange, type Fault, type Incoming } from "../../core/http/exchange.ts";
import type { Outgoing } from "../../core/http/outgoing.ts";
import { unbroken } from "../../core/server/unbroken.ts";
import { TraceRecorder } from "../trace/recorder.ts";
import { callServer } from "./node-server.ts";
import type { Call, RawResponse, Transport, Witness } from "./transport.ts";

export interface InProcessOptions {
  readonly overrides?: readonly Provider[] | undefined;
  readonly trace?: boolean | undefined;
}

/** Calls an app's compiled routes directly: no socket, and no Web `Request`. */
export async function inProcessTransport(app: App, options: InProcessOptions): Promise<Transport> {
  const recorder = options.trace ? new TraceRecorder() : undefined;
  const running = await engineOf(app).run({ overrides: options.overrides, probe: recorder?.probe });
  return {
    send(request, witness) {
      const exchange = new InProcessExchange(app, request, witness);
      const finished = running.respond(exchange);
      return {
        response: exchange.response(),
        finished,
        abort: () => exchange.abort(),
        insight: () => ({ trace: recorder?.traceOf(exchange), template: exchange.template }),
      };
    },
    // A WebSocket runs the server's own code, frames and all, over an in-memory socket.
    connect(request, witness) {
      let exchange: Exchange | undefined;
      const server = createServer();
      const call = callServer(server, request);
      const respond = async (upgrade: Upgrade) =>
        running.respond((exchange = await handshakeExchange(app, upgrade, witness)));
      const finished = new Promise<void>((resolve) => {
        server.on("upgrade", (...upgrade: Upgrade) => resolve(respond(upgrade)));
      });
      return {
        ...call,
        finished,
        insight: () => ({ trace: exchange && recorder?.traceOf(exchange) }),
      };
    },
    close: () => running.close(0),
  };
}

class InProcessExchange extends Exchange {
  readonly #witness: Witness;
  #sent: RawResponse | undefined;
  #resolve: ((response: RawResponse) => void) | undefined;

  constructor(app: App, incoming: Incoming, witness: Witness) {
    super(app, incoming);
    this.#witness = witness;
  }

  response(): Call["response"] {
    return this.#sent ?? new Promise((resolve) => (this.#resolve = resolve));
  }

  send(outgoing: Outgoing): void {
    const { body } = outgoing;
    this.#sent =
      body instanceof BodyStream ? { ...outgoing, body: unbroken(body, this) } : outgoing;
    this.#resolve?.(this.#sent);
  }

  override report(fault: Fault): void {
    if (this.#witness(fault)) super.report(fault);
  }
}

type Upgrade = [request: IncomingMessage, socket: Socket, head: Buffer];

async function handshakeExchange(app: App, [request, socket, head]: Upgrade, witness: Witness) {
  const { HandshakeExchange } = await import("../../core/server/node-websocket.ts");
  const exchange = new HandshakeExchange(app, { request, socket, head });
  const log = exchange.report.bind(exchange);
  exchange.report = (fault) => {
    if (witness(fault)) log(fault);
  };
  return exchange;
}
