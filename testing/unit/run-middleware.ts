import { App } from "../../core/app/app.ts";
import { engineOf } from "../../core/app/internals.ts";
import { route } from "../../core/handlers/verbs.ts";
import { BodyStream } from "../../core/http/body-stream.ts";
import { exchangeOf } from "../../core/http/connection.ts";
import { HTTP_METHODS } from "../../core/http/methods.ts";
import { collect } from "../../core/http/request-body.ts";
import type { HttpRequest } from "../../core/http/request.ts";
import type { Middleware, MiddlewareDefinition } from "../../core/middleware/middleware.ts";
import { TestResponse } from "../client/response.ts";
import { exchangeFor, type RequestParts } from "./request-factory.ts";

export interface RunMiddlewareOptions extends RequestParts {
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
  const { app, method = "GET", path = "/", opt, next, ...parts } = options;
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

  const finished = engineOf(stage).dispatcher.respond(exchange);
  const { status, headers, body: sent = "" } = await exchange.response;
  const body = sent instanceof BodyStream ? await collect(sent) : sent;
  await finished;
  const unexpected = exchange.faults.find(({ handled }) => !handled);
  if (unexpected) throw unexpected.error;
  const serverError = exchange.faults[0]?.error;
  const response = new TestResponse({
    request: exchange.incoming,
    status,
    headers,
    body,
    serverError,
  });
  return { response, passedOn };
}
