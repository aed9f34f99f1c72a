import { App } from "../../core/app/app.ts";
import { engineOf } from "../../core/app/internals.ts";
import type { Awaitable } from "../../core/awaitable.ts";
import { route } from "../../core/handlers/verbs.ts";
import { BodyStream } from "../../core/http/body-stream.ts";
import { exchangeOf } from "../../core/http/connection.ts";
import { HTTP_METHODS } from "../../core/http/methods.ts";
import { collect } from "../../core/http/request-body.ts";
import type { HttpRequest } from "../../core/http/request.ts";
import type { Middleware, MiddlewareDefinition } from "../../core/middleware/middleware.ts";
import { settlesWithin } from "../../core/timers.ts";
import { TimeoutError } from "../client/errors.ts";
import { checkOptions, DEFAULT_TIMEOUT_MS, type WaitOptions } from "../client/options.ts";
import { TestResponse } from "../client/response.ts";
import type { DirectExchange } from "./direct-exchange.ts";
import { exchangeFor, PART_NAMES, type RequestParts } from "./request-factory.ts";

export interface RunMiddlewareOptions extends RequestParts, WaitOptions {
  /** Default: GET. */
  method?: string;
  /** A path, or a whole URL. Default: `/`. */
  path?: string;
  /** The route's `opt`. */
  opt?: Readonly<Record<string, unknown>>;
  /** Stands in for all that follows. It returns or throws as a handler does. Default: an empty 200. */
  next?: (request: HttpRequest) => unknown;
  /** Lends its state and stores. It is not started. */
  app?: App;
}

const OPTION_NAMES = [...PART_NAMES, "method", "path", "opt", "next", "app", "timeoutMs"];

export interface MiddlewareRun {
  readonly response: TestResponse;
  /** The request as `next` got it. Absent if the middleware answered by itself. */
  readonly passedOn: HttpRequest | undefined;
}

/** Runs one middleware, with its parameters and skipping rules. An unexpected exception is rethrown. */
export async function runMiddleware(
  middleware: Middleware | MiddlewareDefinition,
  options: RunMiddlewareOptions = {},
): Promise<MiddlewareRun> {
  checkOptions("runMiddleware", options, OPTION_NAMES);
  const {
    app,
    method = "GET",
    path = "/",
    opt,
    next,
    timeoutMs = DEFAULT_TIMEOUT_MS,
    ...parts
  } = options;
  let passedOn: HttpRequest | undefined;
  const anyRequest = route(
    ["/", "/{rest:path}"],
    { methods: HTTP_METHODS, status: 200, opt },
    ({ request }) => {
      passedOn = request;
      return next?.(request);
    },
  );
  // The router would leave the stand-in's `rest` in place of the given values.
  const withParams: Middleware = (inner) => (connection) => {
    exchangeOf(connection).params = parts.params ?? {};
    return inner(connection);
  };
  const stage = new App({ middleware: [withParams, middleware], routes: [anyRequest] });
  const exchange = exchangeFor(app ?? stage, method, path, parts);

  const answered = responseOf(exchange, engineOf(stage).dispatcher.respond(exchange));
  if (await settlesWithin(timeoutMs, answered)) return { response: await answered, passedOn };
  exchange.abort();
  throw new TimeoutError(`The middleware's response did not end within ${timeoutMs} ms`);
}

async function responseOf(
  exchange: DirectExchange,
  finished: Awaitable<void>,
): Promise<TestResponse> {
  const { incoming: request, faults } = exchange;
  const { status, headers, body: sent = "" } = await exchange.response;
  const body = sent instanceof BodyStream ? await collect(sent) : sent;
  await finished;
  const unexpected = faults.find(({ handled }) => !handled);
  if (unexpected) throw unexpected.error;
  return new TestResponse({ request, status, headers, body, serverError: faults[0]?.error });
}
