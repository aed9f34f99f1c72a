import { andThen, attempt, type Awaitable } from "../awaitable.ts";
import type { Compilation, Responder } from "../handlers/compilation.ts";
import { compileRoute } from "../handlers/pipeline.ts";
import { compileRecovery } from "../handlers/recovery.ts";
import { watched } from "../handlers/steps.ts";
import { type Connection, exchangeOf } from "../http/connection.ts";
import type { Exchange } from "../http/exchange.ts";
import { HttpRequest } from "../http/request.ts";
import { HttpResponse } from "../http/response.ts";
import {
  applyMiddleware,
  type ResolvedMiddleware,
  resolveMiddleware,
} from "../middleware/chain.ts";
import type { Layer } from "../routing/layer.ts";
import type { ResolvedRoute } from "../routing/resolved-route.ts";
import type { Settings } from "../routing/settings.ts";
import type { RouteTrie } from "../routing/trie.ts";
import { remember } from "../memo.ts";
import { WebSocketConnection } from "../websocket/connection.ts";
import type { Delivery } from "./delivery.ts";
import { allowHeader, routingError } from "./unrouted.ts";

const APP: Layer = { kind: "app", name: "app", options: {} };

/** Takes an exchange from its first byte to its last hook. Routes compile when first asked for. */
export class Dispatcher {
  readonly #trie: RouteTrie;
  readonly #settings: Settings;
  readonly #compilation: Compilation;
  readonly #deliver: Delivery;
  readonly #entry: Responder;
  readonly #compiled = new Map<ResolvedRoute, Responder>();
  readonly #automaticOptions = new Map<ResolvedRoute, Responder>();

  /** `settings` are the app's own, which are all that applies until a route is found. */
  constructor(trie: RouteTrie, settings: Settings, compilation: Compilation, deliver: Delivery) {
    this.#trie = trie;
    this.#settings = settings;
    this.#compilation = compilation;
    this.#deliver = deliver;
    const recover = compileRecovery(settings, compilation);
    const find = watched(
      compilation.probe,
      { kind: "routing", name: "router", layer: APP },
      (connection: Connection) => this.#find(connection),
    );
    const routing: Responder = (connection) =>
      attempt(
        () => find(connection)(exchangeOf(connection).connection ?? connection),
        (error) => recover(error, connection),
      );
    this.#entry = applyMiddleware(routing, edgeMiddleware(settings), settings, compilation);
  }

  /** Settles when all is done, background tasks included. It never throws. */
  respond(exchange: Exchange): Awaitable<void> {
    // Of a built-in class: a user's constructor may throw, so it waits until errors are caught.
    const connection = connect(exchange, {});
    exchange.limits = this.#settings;
    return andThen(this.#entry(connection), (response) =>
      this.#deliver(response, exchange.connection ?? connection),
    );
  }

  /** Also gives the exchange a connection of the route's class. */
  #find(connection: Connection): Responder {
    const exchange = exchangeOf(connection);
    const method = connection.scope === "websocket" ? "WEBSOCKET" : connection.method;
    const match = this.#trie.match(method, exchange.segments);
    if (!match) return this.#unrouted(method, connection);

    const { route, params } = match;
    exchange.route = route;
    exchange.params = params;
    exchange.limits = route.settings;
    connect(exchange, route.settings, connection);
    return remember(this.#compiled, route, () => compileRoute(route, this.#compilation));
  }

  #unrouted(method: string, connection: Connection): Responder {
    const routes = this.#trie.routesAt(exchangeOf(connection).segments);
    const route = routes.find((each) => each.method !== "WEBSOCKET");
    if (method !== "OPTIONS" || !route) throw routingError(method, routes);
    return remember(this.#automaticOptions, route, () => this.#compileOptions(route));
  }

  /** No guard runs, nor middleware that wants parameters: a preflight carries neither. */
  #compileOptions({ middleware, settings }: ResolvedRoute): Responder {
    const above = middleware.filter(
      ({ layer, definition: { query, headers, cookies } }) =>
        layer.kind !== "handler" && !(query ?? headers ?? cookies),
    );
    const answer: Responder = (connection) => {
      const allow = allowHeader(this.#trie.routesAt(exchangeOf(connection).segments));
      return new HttpResponse(undefined, { status: 204, headers: { allow } });
    };
    const step = { kind: "handler", name: "automatic OPTIONS", layer: APP } as const;
    const watchedAnswer = watched(this.#compilation.probe, step, answer);
    return applyMiddleware(watchedAnswer, above, settings, this.#compilation);
  }
}

/** Applies the settings that shape a connection, keeping `present` if it is of the right class. */
function connect(
  exchange: Exchange,
  settings: Partial<Settings>,
  present?: Connection,
): Connection {
  const { requestClass, websocketClass } = settings;
  const Kind = exchange.upgrade
    ? (websocketClass?.value ?? WebSocketConnection)
    : (requestClass?.value ?? HttpRequest);
  return (exchange.connection = present?.constructor === Kind ? present : new Kind(exchange));
}

function edgeMiddleware({ middleware, schemaContext }: Settings): ResolvedMiddleware[] {
  return middleware
    .filter(({ value }) => value.beforeRouting)
    .map((each) => resolveMiddleware(each, schemaContext));
}
