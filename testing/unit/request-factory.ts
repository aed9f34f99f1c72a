import { App } from "../../core/app/app.ts";
import { engineOf } from "../../core/app/internals.ts";
import type { Connection } from "../../core/http/connection.ts";
import type { ClientAddress, Exchange } from "../../core/http/exchange.ts";
import type { HeadersInput } from "../../core/http/headers.ts";
import { HttpRequest } from "../../core/http/request.ts";
import type { Settings } from "../../core/routing/settings.ts";
import { BODY_OPTION_NAMES } from "../client/body.ts";
import { checkOptions } from "../client/options.ts";
import {
  buildRequest,
  defaultsOf,
  type RequestContent,
  type RequestDefaults,
} from "../client/request.ts";
import { Verbs } from "../client/verbs.ts";
import { DirectExchange } from "./direct-exchange.ts";

/** What all the requests of one factory share. */
export interface RequestFactoryOptions {
  /** The requests' `app`. Its routes give them `route`, `params`, their class and their size limit. */
  app?: App;
  /** Default: `http://testserver.local`. */
  baseUrl?: string;
  /** For every request. */
  headers?: HeadersInput;
  clientAddress?: ClientAddress;
}

/** What a request carries, and what the router and the middleware would have added to it. */
export interface RequestParts extends RequestContent {
  /** The path's values, already converted. */
  params?: Readonly<Record<string, unknown>>;
  /** Default: an empty one. */
  session?: Connection["session"];
  user?: Connection["user"];
  auth?: Connection["auth"];
  /** The request's own `state`, not the app's. */
  state?: Record<string, unknown>;
}

const CONTENT_NAMES = [...BODY_OPTION_NAMES, "query", "headers", "cookies", "clientAddress"];
export const PART_NAMES = [...CONTENT_NAMES, "params", "session", "user", "auth", "state"];

/** Makes the requests that guards, hooks and handlers get, without sending them anywhere. */
export class RequestFactory extends Verbs<[path?: string, parts?: RequestParts], HttpRequest> {
  readonly app: App;

  readonly #defaults: RequestDefaults;

  constructor(options: RequestFactoryOptions = {}) {
    super();
    checkOptions("RequestFactory", options, ["app", "baseUrl", "headers", "clientAddress"]);
    this.app = options.app ?? new App();
    this.#defaults = defaultsOf(options);
  }

  request(method: string, path = "/", parts: RequestParts = {}): HttpRequest {
    checkOptions(`${method} ${path}`, parts, PART_NAMES);
    const exchange = exchangeFor(this.app, method, path, parts, this.#defaults);
    const { trie, root } = engineOf(this.app);
    const match = trie.match(exchange.incoming.method, exchange.segments);
    exchange.route = match?.route;
    exchange.params = { ...match?.params, ...parts.params };
    return requestOn(exchange, (match?.route ?? root).settings);
  }
}

export function exchangeFor(
  app: App,
  method: string,
  path: string,
  parts: RequestParts,
  defaults: RequestDefaults = defaultsOf({}),
): DirectExchange {
  const { params = {}, session = {}, user, auth, state, ...content } = parts;
  const exchange = new DirectExchange(app, buildRequest(method, path, content, defaults));
  return Object.assign(exchange, { params, session, user, auth, state });
}

/** The request that a route with these settings would be given. */
export function requestOn(exchange: Exchange, settings: Settings): HttpRequest {
  const { requestClass } = settings;
  exchange.limits = settings;
  return (exchange.connection = new (requestClass?.value ?? HttpRequest)(exchange));
}
