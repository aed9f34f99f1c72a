import type { App } from "../../core/app/app.ts";
import type { RunOptions } from "../../core/app/engine.ts";
import { engineOf } from "../../core/app/internals.ts";
import { Exchange, type Fault, type Incoming } from "../../core/http/exchange.ts";
import type { Outgoing } from "../../core/http/outgoing.ts";
import type { Transport } from "./transport.ts";

export interface InProcessOptions extends RunOptions {
  /** Whether the app logs a fault, besides handing it to the client. */
  readonly logs: (fault: Fault) => boolean;
}

/** Calls an app's compiled routes directly: no socket, and no Web `Request`. */
export async function inProcessTransport(app: App, options: InProcessOptions): Promise<Transport> {
  const running = await engineOf(app).run(options);
  return {
    send(request) {
      const exchange = new InProcessExchange(app, request, options.logs);
      const finished = Promise.resolve(running.respond(exchange)).then(() => exchange.faults);
      return { response: exchange.response, finished, abort: () => exchange.abort() };
    },
    close: () => running.close(0),
  };
}

class InProcessExchange extends Exchange {
  readonly faults: Fault[] = [];
  send: (response: Outgoing) => void = () => {};
  readonly response = new Promise<Outgoing>((resolve) => (this.send = resolve));

  readonly #logs: InProcessOptions["logs"];

  constructor(app: App, incoming: Incoming, logs: InProcessOptions["logs"]) {
    super(app, incoming);
    this.#logs = logs;
  }

  override report(fault: Fault): void {
    this.faults.push(fault);
    if (this.#logs(fault)) super.report(fault);
  }
}
