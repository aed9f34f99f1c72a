import { CookieJar } from "tough-cookie";
import { App } from "../../core/app/app.ts";
import type { AppOptions } from "../../core/app/options.ts";
import type { Provider } from "../../core/di/provider.ts";
import type { HeadersInput } from "../../core/http/headers.ts";
import { collect } from "../../core/http/request-body.ts";
import type { Routable } from "../../core/routing/router.ts";
import { after } from "../../core/timers.ts";
import { inProcessTransport } from "../transports/in-process.ts";
import type { Call, Transport } from "../transports/transport.ts";
import {
  buildRequest,
  DEFAULT_BASE_URL,
  DEFAULT_CLIENT,
  type RequestContent,
  type RequestDefaults,
  type TestRequest,
} from "./request.ts";
import { TestResponse } from "./response.ts";

export interface ClientOptions {
  baseUrl?: string;
  /** Sent with every request. */
  headers?: HeadersInput;
  /** Providers that replace the app's, for this client only. */
  overrides?: readonly Provider[];
  /** Rethrow an unexpected exception in the test, instead of giving its 500. Default: true. */
  raiseServerExceptions?: boolean;
  /** Let the app log the faults that are not rethrown. Default: true. */
  logErrors?: boolean;
  timeoutMs?: number;
}

export interface RequestOptions extends RequestContent {
  timeoutMs?: number;
}

const DEFAULT_TIMEOUT_MS = 4000;

/** A client that calls an app in this process. Opening it runs start-up, and closing it shutdown. */
export class AsyncTestClient implements AsyncDisposable {
  readonly app: App;
  readonly cookies = new CookieJar(undefined, { rejectPublicSuffixes: false });

  readonly get = this.#verb("GET");
  readonly post = this.#verb("POST");
  readonly put = this.#verb("PUT");
  readonly patch = this.#verb("PATCH");
  readonly delete = this.#verb("DELETE");
  readonly head = this.#verb("HEAD");
  readonly options = this.#verb("OPTIONS");

  readonly #transport: Transport;
  readonly #options: ClientOptions;
  readonly #defaults: RequestDefaults;

  static async open(app: App, options: ClientOptions = {}): Promise<AsyncTestClient> {
    const { overrides, raiseServerExceptions = true, logErrors = true } = options;
    const transport = await inProcessTransport(app, {
      overrides,
      logs: ({ handled }) => logErrors && (handled || !raiseServerExceptions),
    });
    return new AsyncTestClient(app, transport, options);
  }

  private constructor(app: App, transport: Transport, options: ClientOptions) {
    this.app = app;
    this.#transport = transport;
    this.#options = options;
    const baseUrl = new URL(options.baseUrl ?? DEFAULT_BASE_URL);
    this.#defaults = { baseUrl, headers: options.headers, client: DEFAULT_CLIENT };
  }

  /** Settles when the app is done with the request, background tasks included. */
  async request(method: string, path: string, options: RequestOptions = {}): Promise<TestResponse> {
    const request = buildRequest(method, path, options, this.#defaults);
    const stored = this.cookies.getCookieStringSync(request.url);
    if (stored) request.headers.append("cookie", stored);

    const call = this.#transport.send(request);
    const timeoutMs = options.timeoutMs ?? this.#options.timeoutMs ?? DEFAULT_TIMEOUT_MS;
    return new Promise((resolve, reject) => {
      const cancel = after(timeoutMs, () => {
        reject(new Error(`${request.method} ${request.url} did not end within ${timeoutMs} ms`));
        call.abort();
      });
      this.#read(request, call).then(resolve, reject).finally(cancel).catch(reject);
    });
  }

  close(): Promise<void> {
    return this.#transport.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #verb(method: string) {
    return (path: string, options?: RequestOptions) => this.request(method, path, options);
  }

  async #read(request: TestRequest, call: Call): Promise<TestResponse> {
    const { status, headers, body: raw = "" } = await call.response;
    for (const cookie of headers.getSetCookie()) {
      this.cookies.setCookieSync(cookie, request.url, { ignoreError: true });
    }
    const body = typeof raw === "string" || raw instanceof Uint8Array ? raw : await collect(raw);
    const faults = await call.finished;
    const unexpected = faults.find(({ handled }) => !handled);
    if (unexpected && this.#options.raiseServerExceptions !== false) throw unexpected.error;
    return new TestResponse({ request, status, headers, body, serverError: faults[0]?.error });
  }
}

/** Builds an app from `routes` and opens a client on it. `headers` are the client's. */
export async function createAsyncTestClient(
  routes: readonly Routable[],
  options: ClientOptions & Omit<AppOptions, "routes" | "headers"> = {},
): Promise<AsyncTestClient> {
  const { baseUrl, headers, overrides, raiseServerExceptions, logErrors, timeoutMs, ...rest } =
    options;
  // An override also stands in for a provider that only the real app has.
  const dependencies = [...(overrides ?? []), ...(rest.dependencies ?? [])];
  const app = new App({ ...rest, routes, dependencies });
  return AsyncTestClient.open(app, {
    baseUrl,
    headers,
    overrides,
    raiseServerExceptions,
    logErrors,
    timeoutMs,
  });
}
