import type { Handler, HandlerFunction } from "../../core/handlers/handler.ts";
import type { Failure } from "../../core/http/body-stream.ts";
import type { HttpMethod } from "../../core/http/methods.ts";
import { RouteNames } from "../../core/routing/names.ts";
import type { ResolvedRoute } from "../../core/routing/resolved-route.ts";
import { RouteTrie } from "../../core/routing/trie.ts";
import { checkOptions } from "../client/options.ts";
import { argumentsFor, isolate, type Surroundings } from "./isolation.ts";
import { exchangeFor, PART_NAMES, type RequestParts } from "./request-factory.ts";

type ResultOf<Fn> = Fn extends (args: never) => infer Result ? Awaited<Result> : never;

type ParamsOf<Fn> = Fn extends (args: infer Args extends { params: unknown }) => unknown
  ? Args["params"]
  : unknown;

export interface RunHandlerOptions<Params = unknown> extends RequestParts, Surroundings {
  /** The path's values, those of the layers above included. */
  params?: Partial<Params> & Readonly<Record<string, unknown>>;
  /** For a handler of several methods. Default: its first. */
  method?: HttpMethod;
}

/**
 * Runs one handler with validated arguments and its dependencies, and gives what it returns or
 * throws. No middleware, guard or hook runs, and the result is not encoded.
 */
export async function runHandler<Fn extends HandlerFunction>(
  handler: Handler<Fn>,
  options: RunHandlerOptions<ParamsOf<NoInfer<Fn>>> = {},
): Promise<ResultOf<Fn>> {
  if (handler?.kind !== "http") {
    throw new TypeError(
      "runHandler takes an HTTP handler. Use a client for a WebSocket or a mount.",
    );
  }
  checkOptions("runHandler", options, [...PART_NAMES, "app", "overrides", "method"]);
  const { app: given, overrides, method = handler.methods[0] ?? "GET", ...parts } = options;
  if (!handler.methods.includes(method)) {
    throw new TypeError(`The handler answers ${handler.methods.join(", ")}, and not ${method}.`);
  }
  const { app, routes } = isolate(handler, { app: given, overrides });
  const exchange = exchangeFor(app, method, pathFor(routes, parts.params ?? {}), parts);
  const match = new RouteTrie(routes).match(method, exchange.segments);
  if (!match) throw new TypeError(`${method} ${exchange.rawPath} does not lead to the handler.`);
  exchange.params = match.params;

  const { args, release } = await argumentsFor(match.route, exchange);
  let result: unknown, failure: Failure;
  try {
    result = await handler.fn(args as never);
  } catch (error) {
    failure = { error };
  }
  await release(failure);
  return result as ResultOf<Fn>;
}

function pathFor(routes: readonly ResolvedRoute[], params: Readonly<Record<string, unknown>>) {
  const name = routes[0]?.name ?? "handler";
  return new RouteNames(routes.map((route) => ({ ...route, name }))).urlFor(name, params);
}
