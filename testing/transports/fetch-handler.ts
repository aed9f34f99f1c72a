import { BodyStream } from "../../core/http/body-stream.ts";
import type { Incoming } from "../../core/http/exchange.ts";
import { HeaderMap } from "../../core/http/headers.ts";
import { reportCrash } from "./crash.ts";
import { watchHonoErrors } from "./hono-errors.ts";
import type { Call, RawResponse, Transport, Witness } from "./transport.ts";

export type FetchHandler = (request: Request) => Response | Promise<Response>;

const NO_RESPONSE =
  "The handler gave no Response. A function of one parameter is taken for a fetch handler; " +
  "if it makes the app, call it.";

/** Calls an app that is written against the Web's `Request` and `Response`, such as Hono. */
export function fetchTransport(handler: FetchHandler, app: object = handler): Transport {
  const { errors, close } = watchHonoErrors(app);
  return {
    send: (request, witness) => callHandler(handler, request, witness, errors),
    connect() {
      throw new TypeError("A fetch handler has no WebSockets. Open the client on its http.Server.");
    },
    close,
  };
}

function callHandler(
  handler: FetchHandler,
  incoming: Incoming,
  witness: Witness,
  errors: WeakMap<object, unknown>,
): Call {
  const leaving = new AbortController();
  const request = toRequest(incoming, leaving.signal);
  let body: BodyStream | undefined;

  async function respond(): Promise<RawResponse> {
    const answer: Response | undefined = await handler(request);
    // The status of `Response.error()` is 0.
    if (!answer?.status) throw new TypeError(NO_RESPONSE);
    if (answer.status >= 500 && errors.has(request))
      witness({ error: errors.get(request), handled: true });
    const head = { status: answer.status, headers: headersOf(answer) };
    body = answer.body ? new BodyStream(answer.body) : undefined;
    if (incoming.method !== "HEAD" && !request.signal.aborted) return { ...head, body };
    await body?.return();
    return { ...head, body: undefined };
  }

  const crash = (error: unknown) => reportCrash(error, incoming, witness);
  const response = respond().catch(crash);
  async function finish(): Promise<void> {
    await response;
    const failure = await body?.ended;
    if (failure) crash(failure.error);
  }

  return {
    response,
    finished: finish(),
    abort() {
      leaving.abort();
      void body?.return();
    },
  };
}

/** A response that the app passes on from `fetch` is decompressed already, whatever it says. */
function headersOf({ type, headers }: Response): HeaderMap {
  const isStale = type !== "default" && headers.has("content-encoding");
  const stale = isStale ? ["content-encoding", "content-length"] : [];
  return new HeaderMap([...headers].filter(([name]) => !stale.includes(name)));
}

function toRequest({ method, scheme, target, headers, body }: Incoming, signal: AbortSignal) {
  return new Request(`${scheme}://${headers.get("host") ?? "localhost"}${target}`, {
    method,
    headers: [...headers],
    // A Web request cannot hold these bodies, and servers drop them too.
    body: method === "GET" || method === "HEAD" ? null : body,
    duplex: "half",
    signal,
  });
}
