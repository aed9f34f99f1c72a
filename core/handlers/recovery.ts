import { inspect } from "node:util";
import { andThen, attempt, type Awaitable, inTurn } from "../awaitable.ts";
import { type Connection, exchangeOf } from "../http/connection.ts";
import { HttpException } from "../http/exceptions.ts";
import type { Exchange } from "../http/exchange.ts";
import { HttpResponse } from "../http/response.ts";
import { firstAnswer } from "../plugins/calling.ts";
import type { Plugin } from "../plugins/plugin.ts";
import type { Settings } from "../routing/settings.ts";
import type { Compilation } from "./compilation.ts";
import { keysOf, statusOf } from "./exception-handlers.ts";
import { plainRenderer } from "./render.ts";
import { stepOf, watched } from "./steps.ts";

/** Turns whatever was thrown into a response. It never throws. */
export type Recovery = (error: unknown, connection: Connection) => Awaitable<HttpResponse>;

export function compileRecovery(settings: Settings, compilation: Compilation): Recovery {
  const { probe } = compilation;
  const render = plainRenderer(settings);

  function answer(thrown: unknown, connection: Connection): Awaitable<HttpResponse> {
    const exchange = exchangeOf(connection);
    const error = thrown instanceof Error ? thrown : asError(thrown);
    const handlers: ReadonlyMap<unknown, Handled> = settings.exceptionHandlers;
    const handler = handlers.get(keysOf(error).find((key) => handlers.has(key)));
    if (!handler) return defaultResponse(thrown, exchange);

    const { value: fn, layer } = handler;
    const handle = watched(probe, stepOf("exceptionHandler", fn, layer), fn);
    const complete = (response: HttpResponse) => {
      withHeadersOf(error, response);
      if (response.status >= 500) exchange.report({ error: thrown, handled: true });
      return response;
    };
    const handled = () =>
      andThen(handle(connection, error), (result) => {
        if (result === undefined) return defaultResponse(thrown, exchange);
        return andThen(render(result, exchange, statusOf(error)), complete);
      });
    return attempt(handled, (second) => {
      if (second !== error && !(second instanceof HttpException) && statusOf(error) >= 500) {
        exchange.report({ error: thrown, handled: true });
      }
      return defaultResponse(second, exchange);
    });
  }

  return (error, connection) =>
    andThen(announce(error, connection, compilation), () => answer(error, connection));
}

type Handled = NonNullable<ReturnType<Settings["exceptionHandlers"]["get"]>>;

/** Tells the `afterException` hooks. */
export function announce(
  error: unknown,
  connection: Connection,
  { afterException }: Compilation,
): Awaitable<void> {
  return inTurn(afterException, (hook) =>
    attempt(
      () => hook(connection, error),
      (second) => exchangeOf(connection).report({ error: second, handled: false }),
    ),
  );
}

/** What the usual error reply says. */
export interface ErrorBody {
  status_code: number;
  detail: string;
  extra?: unknown;
}

/** A plugin's error reply, or the usual one. It also reports the error, if the fault is the server's. */
export function defaultResponse(
  error: unknown,
  exchange: Exchange,
  plugins: Iterable<Plugin> = exchange.app.plugins,
): HttpResponse {
  const status = statusOf(error);
  const expected = error instanceof HttpException;
  if (status >= 500 && !causedByAbort(error, exchange)) {
    exchange.report({ error, handled: expected });
  }
  try {
    const { app, connection } = exchange;
    const usual: ErrorBody = { status_code: status, ...detailsOf(error, app.debug) };
    const custom = connection && firstAnswer(plugins, "errorReplyFor", error, usual, connection);
    if (custom) return withHeadersOf(error, custom);
    const response = new HttpResponse(JSON.stringify(usual), { status, headers: headersOf(error) });
    response.headers.set("content-type", "application/json");
    return response;
  } catch (unsendable) {
    // Without plugins, since one that fails on every error would never let this end.
    return defaultResponse(unsendable, exchange, []);
  }
}

/** A 405 still owes its `Allow`, and a 401 its challenge. */
function withHeadersOf(error: unknown, response: HttpResponse): HttpResponse {
  for (const [name, value] of Object.entries(headersOf(error))) {
    if (!response.headers.has(name)) response.headers.set(name, value);
  }
  return response;
}

/** A handler that passed `request.signal` on is stopped by an error, and nothing is wrong. */
export function causedByAbort(error: unknown, exchange: Exchange): boolean {
  return exchange.aborted && error instanceof Error && error.name === "AbortError";
}

function detailsOf(error: unknown, debug: boolean): { detail: string; extra?: unknown } {
  if (error instanceof HttpException && (debug || error.status !== 500)) {
    return { detail: error.detail, extra: error.extra };
  }
  if (!debug) return { detail: "Internal Server Error" };
  const { message, stack } = error instanceof Error ? error : asError(error);
  return { detail: message, extra: { stack } };
}

function headersOf(error: unknown): Readonly<Record<string, string>> {
  return error instanceof HttpException ? error.headers : {};
}

function asError(thrown: unknown): Error {
  return new Error(`A value that is not an Error was thrown: ${inspect(thrown)}`, {
    cause: thrown,
  });
}
