import type { Compilation, Responder } from "../handlers/compilation.ts";
import { compileInvocation } from "../handlers/invocation.ts";
import { announce, causedByAbort } from "../handlers/recovery.ts";
import { watched } from "../handlers/steps.ts";
import type { Failure } from "../http/body-stream.ts";
import { type Connection, exchangeOf } from "../http/connection.ts";
import { HttpException, PermissionDeniedException } from "../http/exceptions.ts";
import type { Exchange } from "../http/exchange.ts";
import { HttpRequest } from "../http/request.ts";
import type { HttpResponse } from "../http/response.ts";
import type { ResolvedRoute } from "../routing/resolved-route.ts";
import type { Channel, Closure } from "./channel.ts";
import { isOwnDisconnect, type WebSocketConnection } from "./connection.ts";
import { WebSocketException } from "./errors.ts";
import { listen } from "./listen.ts";
import { fitReason } from "./messages.ts";

const NORMAL: Closure = { code: 1000, reason: "" };
const GOING_AWAY: Closure = { code: 1001, reason: "The server is closing" };
const INTERNAL_ERROR: Closure = { code: 1011, reason: "Internal Server Error" };

/**
 * To the pipeline a WebSocket is a request whose reply is the 101 of `accept()`, or the error that
 * came first. The handler then runs on, as one of the exchange's clean-ups.
 */
export function compileSocketEndpoint(route: ResolvedRoute, compilation: Compilation): Responder {
  const run = compileRun(route, compilation);
  return (socket) =>
    new Promise<HttpResponse>((respond, refuse) => {
      const exchange = exchangeOf(socket);
      let open: (() => void) | undefined;

      exchange.accept = (response) =>
        new Promise<Channel>((resolve, reject) => {
          open = () => {
            if (exchange.channel) resolve(tie(exchange.channel, exchange));
            else reject(new Error("The 101 was not sent"));
          };
          respond(response);
        });

      const ended = run(socket as WebSocketConnection).then((failure) => {
        if (!open) refuse(refusalOf(failure));
        return failure;
      });

      exchange.cleanUps.push(async () => {
        if (!open) return;
        open();
        const failure = await ended;
        if (failure) await announce(failure.error, socket, compilation);
        const { code, reason } = closureOf(failure, exchange);
        exchange.channel?.close(code, fitReason(reason));
      });
    });
}

/** Validation, dependencies, the handler and the clean-ups. Gives how it ended, and never rejects. */
function compileRun(route: ResolvedRoute, compilation: Compilation) {
  const { fn, kind } = route.handler;
  const prepare = compileInvocation(route, undefined, compilation);
  const call = watched(
    compilation.probe,
    { kind: "handler", name: route.layer.name, layer: route.layer },
    (_: Connection, args: never) => (kind === "websocketListener" ? listen(route, args) : fn(args)),
  );

  return async (socket: WebSocketConnection): Promise<Failure> => {
    const exchange = exchangeOf(socket);
    let injector, failure: Failure;
    try {
      // Providers get the handshake, which is a request like any other.
      const invocation = await prepare(new HttpRequest(exchange));
      injector = invocation.injector;
      await injector?.fill(invocation.args, route.dependencies.inject);
      await call(socket, { ...invocation.args, socket } as never);
    } catch (error) {
      const isNormal = isOwnDisconnect(error, socket) || causedByAbort(error, exchange);
      if (!isNormal) failure = { error };
    }
    const report = (error: unknown) => exchange.report({ error, handled: false });
    return injector ? injector.resources.close(failure, report) : failure;
  };
}

/** Makes the socket and the exchange end together. */
function tie(channel: Channel, exchange: Exchange): Channel {
  const leave = () => channel.close(GOING_AWAY.code, GOING_AWAY.reason);
  if (exchange.aborted) leave();
  exchange.signal.addEventListener("abort", leave);
  void channel.closed.then(() => exchange.abort());
  exchange.becomeEndless();
  return channel;
}

function refusalOf(failure: Failure): unknown {
  if (!failure) return new PermissionDeniedException();
  const { error } = failure;
  if (!(error instanceof WebSocketException)) return error;
  return new PermissionDeniedException(error.reason || undefined, { cause: error });
}

function closureOf(failure: Failure, exchange: Exchange): Closure {
  if (!failure) return NORMAL;
  const { error } = failure;
  if (error instanceof WebSocketException) return error;
  const handled = error instanceof HttpException;
  if (handled && error.status < 500) return new WebSocketException(error.detail);
  exchange.report({ error, handled });
  return INTERNAL_ERROR;
}
