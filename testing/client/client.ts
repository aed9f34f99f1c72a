import type { Awaitable } from "../../core/awaitable.ts";
import type { HeaderMap } from "../../core/http/headers.ts";
import { EVENT_STREAM } from "../../core/http/sse.ts";
import type { SessionData } from "../../core/middleware/sessions/backend.ts";
import { announce, type ClientExchange, isHeard } from "../exchanges.ts";
import type { SessionDataOptions } from "../session-data.ts";
import type { BodyPipe, Courier, Head, Terms } from "../transports/courier/courier.ts";
import { Cookies, LazyJar } from "./cookies.ts";
import { TestClientError } from "./errors.ts";
import { eventsOf, type EventStream } from "./event-stream.ts";
import type { Opening } from "./feed.ts";
import { fetchThrough } from "./fetch.ts";
import { addHandshake, checkHandshake } from "./handshake.ts";
import {
  checkOptions,
  type ClientOptions,
  DEFAULT_TIMEOUT_MS,
  REQUEST_OPTION_NAMES,
  type RequestOptions,
  STREAM_OPTION_NAMES,
  type StreamOptions,
  WEBSOCKET_OPTION_NAMES,
  type WebSocketOptions,
} from "./options.ts";
import { type Mode, type Paced, run, type Steps, wait } from "./pace.ts";
import { redirected, withoutCookiesSetBy } from "./redirects.ts";
import { RefusedError } from "./refused-error.ts";
import { buildRequest, defaultsOf, type RequestDefaults, type TestRequest } from "./request.ts";
import { ResponseStream } from "./response-stream.ts";
import { TestResponse } from "./response.ts";
import { Verbs } from "./verbs.ts";
import { WebSocketSession } from "./websocket-session.ts";

/** All that the synchronous and the asynchronous client do. They differ only in how they open. */
export abstract class Client<M extends Mode>
  extends Verbs<[path: string, options?: RequestOptions], Paced<M, TestResponse>>
  implements AsyncDisposable
{
  /** With no trailing slash. */
  readonly baseUrl: string;
  /** Sent with every request. They can be changed at any time. */
  readonly headers: HeaderMap;
  readonly cookies: Cookies;

  readonly #mode: M;
  readonly #courier: Courier;
  readonly #options: ClientOptions;
  readonly #defaults: RequestDefaults;
  readonly #jar = new LazyJar();
  #closed = false;

  protected constructor(mode: M, courier: Courier, options: ClientOptions) {
    super();
    const defaults = defaultsOf({ ...options, baseUrl: options.baseUrl ?? courier.url });
    const { baseUrl, headers } = defaults;
    this.#defaults = defaults;
    this.baseUrl = baseUrl.origin + baseUrl.pathname.replace(/\/$/, "");
    this.headers = headers;
    this.cookies = new Cookies(this.#jar, baseUrl);
    for (const [name, value] of Object.entries(options.cookies ?? {}))
      this.cookies.set(name, value);
    this.#mode = mode;
    this.#courier = courier;
    this.#options = options;
  }

  /** Gives the whole response. In-process, the app's background tasks have ended by then too. */
  request(method: string, path: string, options: RequestOptions = {}): Paced<M, TestResponse> {
    return run(this.#mode, this.#request(method, path, options));
  }

  /** Gives a response as soon as its head is here, with a body that may be endless. */
  stream(path: string, options: StreamOptions = {}): Paced<M, ResponseStream<M>> {
    return run(this.#mode, this.#stream(path, options));
  }

  /** Opens a stream of server-sent events. Any other response is a `RefusedError`. */
  sse(path: string, options: StreamOptions = {}): Paced<M, EventStream<M>> {
    return run(this.#mode, this.#sse(path, options));
  }

  /** Opens a WebSocket. A handshake that is turned down is a `RefusedError`. */
  websocket(path: string, options: WebSocketOptions = {}): Paced<M, WebSocketSession<M>> {
    return run(this.#mode, this.#websocket(path, options));
  }

  /** The Web's `fetch`, answered by the target whatever the URL's host. It is bound: pass it around. */
  readonly fetch = (input: Request | string | URL, init?: RequestInit): Promise<Response> => {
    const open = async (url: string, options: StreamOptions) => {
      const opened = await run("async", this.#open(url, options));
      return { stream: new ResponseStream<Mode>(opened, opened.pipe), redirected: opened.hops > 0 };
    };
    return fetchThrough(open, this.baseUrl, input, init);
  };

  /** The session that the app would find in this client's cookies. */
  getSessionData(options: SessionDataOptions = {}): Paced<M, SessionData> {
    return this.#call(() => this.#courier.getSession(this.#jar, this.baseUrl, options));
  }

  /** Replaces that session's data, and keeps the cookies that result. */
  setSessionData(data: SessionData, options: SessionDataOptions = {}): Paced<M, void> {
    return this.#call(() => this.#courier.setSession(this.#jar, this.baseUrl, options, data));
  }

  /** Ends the streams and sockets that are still open, and runs shutdown. */
  close(): Paced<M, void> {
    this.#closed = true;
    return this.#call(() => this.#courier.close());
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.close();
  }

  #call<T>(action: () => Awaitable<T>): Paced<M, T> {
    function* steps(): Steps<T> {
      return yield* wait(action());
    }
    return run(this.#mode, steps());
  }

  *#request(method: string, path: string, options: RequestOptions): Steps<TestResponse> {
    checkOptions("A request", options, REQUEST_OPTION_NAMES);
    const terms = this.#terms(options);
    const history: TestResponse[] = [];
    for (let request = this.#build(method, path, options); ;) {
      const answer = yield* this.#exchange(request, options, (it) => this.#courier.send(it, terms));
      const response = new TestResponse(answer, [...history]);
      this.#announce({ request: response.request, response });
      const next = this.#next(request, answer, history.length, options);
      if (!next) return response;
      history.push(response);
      request = next;
    }
  }

  *#stream(path: string, options: StreamOptions): Steps<ResponseStream<M>> {
    const opened = yield* this.#open(path, options);
    return new ResponseStream(opened, opened.pipe);
  }

  *#sse(path: string, options: StreamOptions): Steps<EventStream<M>> {
    const opened = yield* this.#open(path, options, EVENT_STREAM);
    return yield* eventsOf(opened, opened.pipe);
  }

  *#open(
    path: string,
    options: StreamOptions,
    accept?: string,
  ): Steps<Opening<M> & { pipe: BodyPipe; hops: number }> {
    checkOptions("A stream", options, STREAM_OPTION_NAMES);
    const terms = this.#terms(options);
    let request = this.#build(options.method ?? "GET", path, options);
    if (accept && !request.headers.has("accept")) request.headers.set("accept", accept);
    for (let hops = 0; ; hops++) {
      const got = yield* this.#exchange(request, options, (it) => this.#courier.stream(it, terms));
      this.#announce({ request: got.request, head: got });
      const next = this.#next(request, got, hops, options);
      if (!next) return Object.assign(got, { mode: this.#mode, timeoutMs: terms.timeoutMs, hops });
      yield* wait(got.pipe.close());
      request = next;
    }
  }

  *#websocket(path: string, options: WebSocketOptions): Steps<WebSocketSession<M>> {
    checkOptions("A WebSocket", options, WEBSOCKET_OPTION_NAMES);
    const terms = this.#terms(options);
    const request = addHandshake(this.#build("GET", path, options), options.subprotocols);
    const answer = yield* this.#exchange(request, options, (sent) =>
      this.#courier.connect(sent, terms),
    );
    this.#announce({ request: answer.request, head: answer });
    if (!("pipe" in answer)) throw new RefusedError("a WebSocket", new TestResponse(answer));
    checkHandshake(request, answer.headers);
    return new WebSocketSession({ ...answer, ...terms, mode: this.#mode }, answer.pipe);
  }

  /** One request and its answer, with the cookies going both ways. */
  *#exchange<Got extends Head>(
    bare: TestRequest,
    options: RequestOptions,
    send: (request: TestRequest) => Awaitable<Got>,
  ): Steps<Got & { request: TestRequest }> {
    const cookieJar = this.#usesJar(options);
    const request = cookieJar ? this.#jar.addTo(bare) : bare;
    try {
      const got = yield* wait(send(request));
      if (cookieJar) this.#jar.takeFrom(got.headers, request.url);
      return Object.assign(got, { request });
    } catch (error) {
      this.#announce({ request, error });
      throw error;
    }
  }

  #announce(exchange: Omit<ClientExchange, "client" | "app">): void {
    if (isHeard()) announce({ client: this, app: this.#courier.app, ...exchange });
  }

  #build(method: string, path: string, options: RequestOptions): TestRequest {
    if (this.#closed) throw new TestClientError("The client is closed");
    options.signal?.throwIfAborted();
    if (this.#courier.url && (options.clientAddress ?? this.#options.clientAddress)) {
      throw new TypeError(`"clientAddress" cannot be set over a real socket`);
    }
    return buildRequest(method, path, options, this.#defaults);
  }

  /** The request that a redirect leads to, if it is to be followed. */
  #next(request: TestRequest, head: Head, hops: number, options: RequestOptions) {
    if (!(options.followRedirects ?? this.#options.followRedirects)) return undefined;
    const next = redirected(request, head, hops);
    return next && this.#usesJar(options) ? withoutCookiesSetBy(head, next) : next;
  }

  #usesJar({ cookieJar }: RequestOptions): boolean {
    return cookieJar ?? this.#options.cookieJar ?? true;
  }

  #terms({ timeoutMs, decompress, signal }: RequestOptions): Terms {
    return {
      timeoutMs: timeoutMs ?? this.#options.timeoutMs ?? DEFAULT_TIMEOUT_MS,
      decompress: decompress ?? this.#options.decompress ?? true,
      signal,
    };
  }
}
