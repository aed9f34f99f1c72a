import { andThen, attempt } from "../awaitable.ts";
import type { Compilation, Responder } from "../handlers/compilation.ts";
import { inputReader, type Inputs, resolveInputs, validValues } from "../handlers/inputs.ts";
import { compileRecovery } from "../handlers/recovery.ts";
import { plainRenderer } from "../handlers/render.ts";
import { watched } from "../handlers/steps.ts";
import { type Connection, exchangeOf } from "../http/connection.ts";
import type { Layer, Sourced } from "../routing/layer.ts";
import type { Settings } from "../routing/settings.ts";
import type { SchemaContext } from "../schema/context.ts";
import type { MiddlewareDefinition } from "./middleware.ts";
import { skipper } from "./skipping.ts";

/** A middleware as one route uses it. */
export interface ResolvedMiddleware {
  readonly definition: MiddlewareDefinition;
  readonly layer: Layer;
  readonly inputs: Inputs;
}

export function resolveMiddleware(
  { value: definition, layer }: Sourced<MiddlewareDefinition>,
  context: SchemaContext,
): ResolvedMiddleware {
  return { definition, layer, inputs: resolveInputs(definition, [], context) };
}

/** Wraps `innermost`, first middleware outermost. Each one's exception is the next one's reply. */
export function applyMiddleware(
  innermost: Responder,
  chain: readonly ResolvedMiddleware[],
  settings: Settings,
  compilation: Compilation,
): Responder {
  if (chain.length === 0) return innermost;
  const recover = compileRecovery(settings, compilation);
  const render = plainRenderer(settings);

  return chain.reduceRight((next: Responder, { definition, layer, inputs }): Responder => {
    const { name } = definition;
    const handle = definition.handle(next);
    const read = inputReader(inputs);
    const skips = skipper(definition);

    const run = watched(
      compilation.probe,
      { kind: "middleware", name, layer },
      (connection: Connection) => {
        const exchange = exchangeOf(connection);
        const result = andThen(read(exchange), (values) =>
          handle(connection, validValues([values], exchange)[0] as never),
        );
        return andThen(result, (given) => {
          if (given === undefined) {
            throw new TypeError(`Middleware "${name}" returned nothing. Return next(connection).`);
          }
          return render(given, exchange, 200);
        });
      },
    );

    return (connection) =>
      attempt(
        () => (skips?.(connection) ? next(connection) : run(connection)),
        (error) => recover(error, connection),
      );
  }, innermost);
}
