import { andThen, attempt, type Awaitable, inTurn } from "../awaitable.ts";
import type { Compilation } from "../handlers/compilation.ts";
import type { BeforeSend } from "../handlers/hooks.ts";
import { replacing } from "../handlers/http-endpoint.ts";
import { announce, causedByAbort, defaultResponse } from "../handlers/recovery.ts";
import { stepOf, watched } from "../handlers/steps.ts";
import { BodyStream, type Failure } from "../http/body-stream.ts";
import { type Connection, exchangeOf } from "../http/connection.ts";
import type { Exchange } from "../http/exchange.ts";
import { type Outgoing, toOutgoing } from "../http/outgoing.ts";
import { HttpRequest } from "../http/request.ts";
import type { HttpResponse } from "../http/response.ts";
import type { Layer } from "../routing/layer.ts";

/** All that follows a finished response: `beforeSend`, sending, clean-ups and later work. */
export type Delivery = (response: HttpResponse, connection: Connection) => Awaitable<void>;

export function compileDelivery(
  beforeSend: readonly BeforeSend[],
  appLayer: Layer,
  compilation: Compilation,
): Delivery {
  const { probe } = compilation;
  const hooks = beforeSend.map((hook) =>
    watched(
      probe,
      stepOf("beforeSend", hook, appLayer),
      (connection: Connection, response: HttpResponse) => hook(response, connection),
    ),
  );

  /** The tasks that follow sending, in order. */
  function laterWork(response: HttpResponse, connection: Connection): (() => unknown)[] {
    const { cleanUps, route } = exchangeOf(connection);
    const tasks = cleanUps.toReversed();
    if (!(connection instanceof HttpRequest)) return tasks;
    for (const task of response.background) {
      const run = watched(probe, stepOf("background", task, route?.layer ?? appLayer), task);
      tasks.push(() => run(connection));
    }
    const hook = route?.settings.afterResponse;
    if (hook?.value) {
      const run = watched(probe, stepOf("afterResponse", hook.value, hook.layer), hook.value);
      tasks.push(() => run(connection, response));
    }
    return tasks;
  }

  /** Too late for a reply, so failures are only reported: once, though several tasks pass one on. */
  function sendAndFinish(outgoing: Outgoing, response: HttpResponse, connection: Connection) {
    const exchange = exchangeOf(connection);
    const later = laterWork(response, connection);
    const seen: unknown[] = [];
    const report = (error: unknown) => {
      if (seen.includes(error) || causedByAbort(error, exchange)) return;
      seen.push(error);
      exchange.report({ error, handled: false });
      return announce(error, connection, compilation);
    };
    const sent = attempt(() => send(outgoing, exchange), report);
    if (later.length === 0) return sent;
    return andThen(sent, () => inTurn(later, (task) => attempt(task, report)));
  }

  function sendFailure(error: unknown, connection: Connection): Awaitable<void> {
    const exchange = exchangeOf(connection);
    return andThen(announce(error, connection, compilation), () => {
      const response = defaultResponse(error, exchange);
      return sendAndFinish(toOutgoing(response, exchange), response, connection);
    });
  }

  const deliver: Delivery = (response, connection) => {
    let outgoing;
    try {
      outgoing = toOutgoing(response, exchangeOf(connection));
    } catch (error) {
      return sendFailure(error, connection);
    }
    return sendAndFinish(outgoing, response, connection);
  };
  if (hooks.length === 0) return deliver;

  return (first, connection) => {
    let response = first;
    const runHooks = () =>
      inTurn(hooks, (hook) =>
        andThen(hook(connection, response), (given) => (response = replacing(response, given))),
      );
    const hooked = attempt<Failure>(
      () => andThen(runHooks(), () => undefined),
      (error) => ({ error }),
    );
    return andThen(hooked, (failure) =>
      failure ? sendFailure(failure.error, connection) : deliver(response, connection),
    );
  };
}

function send(outgoing: Outgoing, exchange: Exchange): Awaitable<void> {
  const { status, headers, body } = outgoing;
  if (status === 101) return void (exchange.channel = exchange.upgrade?.(headers));
  const sent = exchange.send(outgoing);
  return body instanceof BodyStream ? andThen(sent, () => body.ended.then(() => {})) : sent;
}
