import type { App } from "../../core/app/app.ts";
import { Dispatcher } from "../../core/app/dispatcher.ts";
import { engineOf } from "../../core/app/internals.ts";
import { DependencyCache } from "../../core/di/cache.ts";
import type { Compilation } from "../../core/handlers/compilation.ts";
import type { Inputs } from "../../core/handlers/inputs.ts";
import { exchangeOf } from "../../core/http/connection.ts";
import type { Exchange } from "../../core/http/exchange.ts";
import { HttpResponse } from "../../core/http/response.ts";
import { remember } from "../../core/memo.ts";
import { resolveMiddleware } from "../../core/middleware/chain.ts";
import type { ResolvedRoute } from "../../core/routing/resolved-route.ts";
import { RouteTrie } from "../../core/routing/trie.ts";
import { settlesWithin } from "../../core/timers.ts";
import { TimeoutError } from "../client/errors.ts";
import { labelOf, type TestRequest } from "../client/request.ts";
import { TraceRecorder } from "../trace/recorder.ts";
import { DirectExchange } from "../unit/direct-exchange.ts";
import { type Access, verdictOf } from "./verdict.ts";

class Handshake extends DirectExchange {
  override upgrade(): undefined {}
}

/** One route's middleware and guards, with nothing behind them: no hook, provider or handler. */
export class Gate {
  /** The parameters of its middleware. */
  readonly wanted: readonly Inputs[];

  readonly #app: App;
  readonly #route: ResolvedRoute;
  readonly #dispatcher: Dispatcher;
  readonly #recorder = new TraceRecorder();
  readonly #reached = new WeakSet<Exchange>();
  readonly #thrown = new WeakMap<Exchange, unknown>();
  readonly #responses = new WeakMap<Exchange, HttpResponse>();

  /** The middleware named in `ignored` is left out. */
  constructor(app: App, route: ResolvedRoute, ignored: readonly string[]) {
    const { settings } = engineOf(app).root;
    const inner = route.middleware.filter(({ definition }) => !ignored.includes(definition.name));
    const edge = settings.middleware.filter(
      ({ value }) => value.beforeRouting && !ignored.includes(value.name),
    );
    const all = [...edge.map((each) => resolveMiddleware(each, settings.schemaContext)), ...inner];
    this.wanted = all.map(({ inputs }) => inputs);
    this.#app = app;
    this.#route = route;
    // With no other route in the trie, a made-up path value cannot lead to another handler.
    this.#dispatcher = new Dispatcher(
      new RouteTrie([{ ...route, middleware: inner }]),
      { ...settings, middleware: edge },
      this.#compilation(),
      (response, connection) => void this.#responses.set(exchangeOf(connection), response),
    );
  }

  async try(incoming: TestRequest, timeoutMs: number): Promise<Access> {
    const Kind = this.#route.method === "WEBSOCKET" ? Handshake : DirectExchange;
    const exchange = new Kind(this.#app, incoming);
    await settlesWithin(timeoutMs, Promise.resolve(this.#dispatcher.respond(exchange)));
    const { steps, stoppedBy: stop } = this.#recorder.traceOf(exchange);
    const response = this.#responses.get(exchange);
    // Nothing is sent, so a stream that a middleware opened has to be ended.
    exchange.abort();
    if (!response) {
      const stuck = steps.findLast(({ outcome }) => outcome === "running");
      const culprit = stuck ? `${stuck.kind} ${stuck.name}` : "The request";
      throw new TimeoutError(
        `accessMatrix: ${culprit} did not end within ${timeoutMs} ms for ${labelOf(incoming)}`,
      );
    }
    for (const cleanUp of exchange.cleanUps.toReversed()) await cleanUp();
    const reached = this.#reached.has(exchange);
    return verdictOf({
      url: new URL(incoming.url),
      reached,
      response,
      stop,
      thrown: this.#thrown.get(exchange),
      faults: exchange.faults,
    });
  }

  #compilation(): Compilation {
    const { probe } = this.#recorder;
    return {
      cache: new DependencyCache(),
      afterException: [
        (connection, error) => remember(this.#thrown, exchangeOf(connection), () => error),
      ],
      probe,
      endpoint:
        ({ layer }) =>
        (connection) =>
          probe({ kind: "handler", name: layer.name, layer }, connection, () => {
            this.#reached.add(exchangeOf(connection));
            return new HttpResponse();
          }),
    };
  }
}
