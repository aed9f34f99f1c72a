import type { App } from "../app/app.ts";
import type { Awaitable } from "../awaitable.ts";
import { consoleLogger, type Logger } from "../logger.ts";
import type { ResolvedRoute } from "../routing/resolved-route.ts";
import { looksSecret } from "../secret-names.ts";
import type { RenderedTemplate } from "../templates/engine.ts";
import type { Channel } from "../websocket/channel.ts";
import { BodyStream } from "./body-stream.ts";
import type { Connection } from "./connection.ts";
import { parseCookies } from "./cookies.ts";
import type { HeaderMap } from "./headers.ts";
import { type LimitName, limitOf, type LimitSettings } from "./limits.ts";
import type { Outgoing } from "./outgoing.ts";
import { type IncomingBody, RequestBody } from "./request-body.ts";
import type { HttpResponse } from "./response.ts";
import { decodePath, splitTarget } from "./target.ts";
import { parseQuery } from "./url-encoding.ts";

export interface ClientAddress {
  readonly host: string;
  readonly port: number;
}

/** A request as a transport received it. */
export interface Incoming {
  /** In capitals. */
  readonly method: string;
  /** The path and query, as sent. */
  readonly target: string;
  readonly headers: HeaderMap;
  readonly scheme: "http" | "https";
  readonly client: ClientAddress | undefined;
  readonly body: IncomingBody;
}

/** An error on the server's side of a request. */
export interface Fault {
  readonly error: unknown;
  /** True for a deliberate 5xx: an HTTP exception, or an error that an exception handler took. */
  readonly handled: boolean;
}

const NO_LIMIT_SETTINGS: LimitSettings = {};

/**
 * One request on its way through an app, and the seam between the core and a transport, which
 * subclasses it. Users see it only through a `Connection`.
 */
export abstract class Exchange {
  readonly app: App;
  readonly incoming: Incoming;
  readonly rawPath: string;
  readonly rawQuery: string;

  scheme: Incoming["scheme"];
  client: ClientAddress | undefined;
  route: ResolvedRoute | undefined;
  /** The view that the route was given, which is of its `requestClass` or `websocketClass`. */
  connection: Connection | undefined;
  params: Readonly<Record<string, unknown>> = {};
  state: Record<string, unknown> | undefined;
  user: unknown;
  auth: unknown;
  session: unknown;
  logger: Logger;
  /** The app's until a route is found, then the route's. */
  limits = NO_LIMIT_SETTINGS;
  /** Set while a WebSocket handler runs: sends its 101 out through the middleware. */
  accept: ((response: HttpResponse) => Promise<Channel>) | undefined;
  /** Set once a WebSocket handshake is complete. */
  channel: Channel | undefined;
  /** What a `template` reply rendered, for a test to look at. */
  template: RenderedTemplate | undefined;
  /** What must be closed once the response has been sent, last first. */
  readonly cleanUps: (() => unknown)[] = [];

  #segments: readonly string[] | undefined;
  #query: ReadonlyMap<string, readonly string[]> | undefined;
  #cookies: Readonly<Record<string, string | undefined>> | undefined;
  #body: RequestBody | undefined;
  #controller: AbortController | undefined;
  #endless = false;
  #unwanted = false;

  constructor(app: App, incoming: Incoming) {
    this.app = app;
    this.incoming = incoming;
    this.scheme = incoming.scheme;
    this.client = incoming.client;
    this.logger = app.logger;
    [this.rawPath, this.rawQuery] = splitTarget(incoming.target);
  }

  /** Hands the response to the client. The core itself waits for a streamed body to end. */
  abstract send(response: Outgoing): Awaitable<void>;

  /** Present on a WebSocket handshake: completes it with a 101's headers, if the client is still there. */
  upgrade?(headers: HeaderMap): Channel | undefined;

  /** Called once for each fault. A test transport keeps them instead of logging. */
  report({ error }: Fault): void {
    const holdsSecret = Object.keys(this.params).some(looksSecret);
    const message = `${this.incoming.method} ${holdsSecret ? this.route?.path : this.rawPath} failed`;
    try {
      this.logger.error({ err: error }, message);
    } catch {
      // This is the last resort of every other failure, so it must not become one.
      consoleLogger.error({ err: error }, message);
    }
  }

  limit(name: LimitName): number {
    return limitOf(this.limits, name);
  }

  get segments(): readonly string[] {
    return (this.#segments ??= decodePath(this.rawPath));
  }

  get query(): ReadonlyMap<string, readonly string[]> {
    return (this.#query ??= parseQuery(this.rawQuery, this.limit("maxQueryParameters")));
  }

  get cookies(): Readonly<Record<string, string | undefined>> {
    return (this.#cookies ??= parseCookies(this.incoming.headers.get("cookie")));
  }

  get body(): RequestBody {
    return (this.#body ??= new RequestBody(this.incoming.body, this.incoming.headers, (name) =>
      this.limit(name),
    ));
  }

  get signal(): AbortSignal {
    return (this.#controller ??= new AbortController()).signal;
  }

  get aborted(): boolean {
    return this.#controller?.signal.aborted ?? false;
  }

  get endless(): boolean {
    return this.#endless;
  }

  /** The client has left, or the server will wait no longer. Ends the streams too. */
  abort(): void {
    (this.#controller ??= new AbortController()).abort();
  }

  /** Marks an event stream or a WebSocket, which will not end by itself. */
  becomeEndless(): void {
    this.#endless = true;
    if (this.#unwanted) this.abort();
  }

  /** A closing server waits for replies, but not for an endless one, now or still to come. */
  endWhenEndless(): void {
    this.#unwanted = true;
    if (this.#endless) this.abort();
  }

  /** Opens a stream that is closed with the exchange, whether or not it is ever sent. */
  openStream(...source: ConstructorParameters<typeof BodyStream>): BodyStream {
    const stream = new BodyStream(...source);
    const close = () => void stream.return();
    if (this.aborted) close();
    else this.signal.addEventListener("abort", close, { once: true });
    this.cleanUps.push(async () => {
      await stream.return();
      const failure = await stream.ended;
      if (failure) throw failure.error;
    });
    return stream;
  }
}
