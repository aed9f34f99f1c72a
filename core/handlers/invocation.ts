import { andThen, type Awaitable, together } from "../awaitable.ts";
import { Injector } from "../di/injector.ts";
import type { DependencyNode } from "../di/plan.ts";
import type { ResolvedBody } from "../dto/body.ts";
import { exchangeOf } from "../http/connection.ts";
import type { Exchange } from "../http/exchange.ts";
import type { HttpRequest } from "../http/request.ts";
import type { ResolvedRoute } from "../routing/resolved-route.ts";
import type { Decoded } from "../schema/schema.ts";
import type { Compilation } from "./compilation.ts";
import { inputReader, type InputValues, parametersOf, validValues } from "./inputs.ts";
import { watched } from "./steps.ts";

/** A handler's validated argument, and the injector that has yet to add its dependencies. */
export interface Invocation {
  readonly args: Record<string, unknown>;
  readonly injector: Injector | undefined;
}

/**
 * Gives the function that validates all that a route reads: the handler's parameters, those of its
 * providers, and the body. It comes before any provider runs, so that one 400 lists every problem.
 */
export function compileInvocation(
  route: ResolvedRoute,
  body: ResolvedBody | undefined,
  { cache, probe }: Compilation,
): (request: HttpRequest) => Awaitable<Invocation> {
  const { nodes } = route.dependencies;
  const allInputs = [route.inputs, ...nodes.map(({ inputs }) => inputs)];
  const readers: ((exchange: Exchange) => Awaitable<Decoded>)[] = allInputs.map(inputReader);
  if (body) readers.push((exchange) => body.read(exchange.body));

  const readsAnything = body !== undefined || allInputs.flatMap(parametersOf).length > 0;
  const validate = watched(
    readsAnything ? probe : undefined,
    { kind: "validation", name: "parameters and body", layer: route.layer },
    (request: HttpRequest) => {
      const exchange = exchangeOf(request);
      return andThen(
        together(readers, (read) => read(exchange)),
        (results) => validValues(results, exchange),
      );
    },
  );

  return (request) =>
    andThen(validate(request), (values) => {
      const { params, query, headers, cookies } = values[0] as InputValues;
      const data = body && values.at(-1);
      const args = { params, query, headers, cookies, data, request, state: request.app.state };
      if (nodes.length === 0) return { args, injector: undefined };
      const inputsOf = (node: DependencyNode) => values[nodes.indexOf(node) + 1] as InputValues;
      return { args, injector: new Injector({ request, inputsOf, cache, probe }) };
    });
}
