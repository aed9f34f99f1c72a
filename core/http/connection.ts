import type { App } from "../app/app.ts";
import { ConfigurationError } from "../configuration-error.ts";
import type { Logger } from "../logger.ts";
import type { RouteInfo } from "../routing/resolved-route.ts";
import { ClientException } from "./exceptions.ts";
import type { ClientAddress, Exchange } from "./exchange.ts";
import type { HeaderMap } from "./headers.ts";
import { joinPath } from "./target.ts";

/**
 * Types a connection's `user`, `auth` and `session` for a whole program:
 *
 *     declare module "alidade" { interface ConnectionTypes { user: Customer } }
 */
export interface ConnectionTypes {}

type Session = ConnectionTypes extends { session: infer T } ? T : Record<string, unknown>;

type Optional<Key extends string> =
  ConnectionTypes extends Record<Key, infer T> ? T | undefined : unknown;

export type ConnectionScope = "http" | "websocket";

/** The exchange behind a connection. For the toolkit's own use. */
export let exchangeOf: (connection: Connection) => Exchange;

/** What HTTP requests and WebSockets share. Its parts are parsed when first read. */
export abstract class Connection {
  abstract readonly scope: ConnectionScope;

  readonly #exchange: Exchange;
  #query: URLSearchParams | undefined;

  static {
    exchangeOf = (connection) => connection.#exchange;
  }

  constructor(exchange: Exchange) {
    this.#exchange = exchange;
  }

  get app(): App {
    return this.#exchange.app;
  }

  /** The matched route. Absent before routing, and on a routing 404 or 405. */
  get route(): RouteInfo | undefined {
    return this.#exchange.route;
  }

  get method(): string {
    return this.#exchange.incoming.method;
  }

  /** The path as the router reads it: decoded, with no trailing or doubled slash. */
  get path(): string {
    return joinPath(this.#exchange.segments);
  }

  get url(): URL {
    return urlOf(this.#exchange);
  }

  get headers(): HeaderMap {
    return this.#exchange.incoming.headers;
  }

  get query(): URLSearchParams {
    return (this.#query ??= new URLSearchParams(
      [...this.#exchange.query].flatMap(([name, values]) =>
        values.map((value): [string, string] => [name, value]),
      ),
    ));
  }

  get cookies(): Readonly<Record<string, string | undefined>> {
    return this.#exchange.cookies;
  }

  /** The path's values, converted by their path types. */
  get params(): Readonly<Record<string, unknown>> {
    return this.#exchange.params;
  }

  /** The peer's address, when the transport has one. Middleware that trusts a proxy may set it. */
  get client(): ClientAddress | undefined {
    return this.#exchange.client;
  }

  set client(client: ClientAddress | undefined) {
    this.#exchange.client = client;
  }

  get scheme(): "http" | "https" {
    return this.#exchange.scheme;
  }

  set scheme(scheme: "http" | "https") {
    this.#exchange.scheme = scheme;
  }

  /** Aborts when the client leaves early, or a closing server stops waiting. */
  get signal(): AbortSignal {
    return this.#exchange.signal;
  }

  /** This connection's own notes. What all of them share is `app.state`. */
  get state(): Record<string, unknown> {
    return (this.#exchange.state ??= {});
  }

  get logger(): Logger {
    return this.#exchange.logger;
  }

  set logger(logger: Logger) {
    this.#exchange.logger = logger;
  }

  /** Who is calling, once authentication middleware has said so. */
  get user(): Optional<"user"> {
    return this.#exchange.user;
  }

  set user(user: Optional<"user">) {
    this.#exchange.user = user;
  }

  /** The credential that `user` showed, such as a token's claims. */
  get auth(): Optional<"auth"> {
    return this.#exchange.auth;
  }

  set auth(auth: Optional<"auth">) {
    this.#exchange.auth = auth;
  }

  get session(): Session {
    if (this.#exchange.session === undefined) {
      throw new ConfigurationError(
        "This route has no session yet. Put sessions() in the middleware, before whatever reads it.",
      );
    }
    return this.#exchange.session as Session;
  }

  set session(session: Session) {
    this.#exchange.session = session;
  }
}

function urlOf({ incoming, scheme, rawPath, rawQuery }: Exchange): URL {
  const host = incoming.headers.get("host") || "localhost";
  const origin = `${scheme}://${host}`;
  if (/[/?#@\\]/.test(host) || !URL.canParse(origin)) {
    throw new ClientException("The Host header is not a host name");
  }
  return Object.assign(new URL(origin), { pathname: rawPath, search: rawQuery && `?${rawQuery}` });
}
