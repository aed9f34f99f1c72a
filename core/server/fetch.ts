import type { App } from "../app/app.ts";
import { engineOf } from "../app/internals.ts";
import { BodyStream } from "../http/body-stream.ts";
import { Exchange } from "../http/exchange.ts";
import { HeaderMap } from "../http/headers.ts";
import type { Outgoing } from "../http/outgoing.ts";
import { toWebStream } from "../http/web-stream.ts";
import { unbroken } from "./unbroken.ts";

/** Takes what the global `fetch` takes, and also a bare path. */
export async function answerFetch(
  app: App,
  input: Request | string | URL,
  init: RequestInit | undefined,
): Promise<Response> {
  const isUrl = typeof input === "string" || input instanceof URL;
  // Some hosts pass their environment as the second argument, so a request is taken as it is.
  const request = isUrl ? new Request(new URL(input, "http://localhost"), init) : input;
  const { lifecycle, dispatcher } = engineOf(app);
  await lifecycle.ensureStarted();
  const { signal } = request;
  signal.throwIfAborted();

  return new Promise((resolve, reject) => {
    const exchange = new FetchExchange(app, request, resolve);
    const leave = () => {
      exchange.abort();
      reject(signal.reason);
    };
    signal.addEventListener("abort", leave);
    void Promise.resolve(dispatcher.respond(exchange)).then(() =>
      signal.removeEventListener("abort", leave),
    );
  });
}

class FetchExchange extends Exchange {
  readonly #resolve: (response: Response) => void;

  constructor(app: App, request: Request, resolve: (response: Response) => void) {
    const url = new URL(request.url);
    const headers = new HeaderMap(request.headers);
    if (!headers.has("host")) headers.set("host", url.host);
    super(app, {
      method: request.method.toUpperCase(),
      target: url.pathname + url.search,
      headers,
      scheme: url.protocol === "https:" ? "https" : "http",
      client: undefined,
      body: request.body ?? undefined,
    });
    this.#resolve = resolve;
  }

  send({ status, headers, body }: Outgoing): void {
    const content =
      body instanceof BodyStream ? toWebStream(unbroken(body, this), () => this.abort()) : body;
    this.#resolve(new Response(content, { status, headers: [...headers] }));
  }
}
