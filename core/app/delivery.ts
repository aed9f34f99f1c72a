import { andThen, attempt, type Awaitable, inTurn } from "../awaitable.ts";
import type { Compilation } from "../handlers/compilation.ts";
import type { BeforeSend } from "../handlers/hooks.ts";
import { replacing } from "../handlers/http-endpoint.ts";
import { announce, causedByAbort, defaultResponse } from "../handlers/recovery.ts";
import { stepOf, watched } from "../handlers/steps.ts";
import { BodyStream } from "../http/body-stream.ts";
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
  function runAll(tasks: readonly (() => unknown)[], connection: Connection): Awaitable<void> {
    const exchange = exchangeOf(connection);
    const seen: unknown[] = [];
    return inTurn(tasks, (task) =>
      attempt(task, (error) => {
        if (seen.includes(error) || causedByAbort(error, exchange)) return;
        seen.push(error);
        exchange.report({ error, handled: false });
        return announce(error, connection, compilation);
      }),
    );
  }

  return (first, connection) => {
    const exchange = exchangeOf(connection);
    let response = first;
    const hooked = () =>
      inTurn(hooks, (hook) =>
        andThen(hook(connection, response), (given) => (response = replacing(response, given))),
      );
    const ready = attempt(
      () => andThen(hooked(), () => toOutgoing(response, exchange)),
      (error) =>
        andThen(announce(error, connection, compilation), () => {
          response = defaultResponse(error, exchange);
          return toOutgoing(response, exchange);
        }),
    );
    return andThen(ready, (outgoing) =>
      runAll([() => send(outgoing, exchange), ...laterWork(response, connection)], connection),
    );
  };
}

function send(outgoing: Outgoing, exchange: Exchange): Awaitable<unknown> {
  if (outgoing.status === 101) {
    exchange.channel = exchange.upgrade?.(outgoing.headers);
    return;
  }
  const { body } = outgoing;
  return andThen(exchange.send(outgoing), () =>
    body instanceof BodyStream ? body.ended : undefined,
  );
}
