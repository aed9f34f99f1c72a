import { App } from "../../core/app/app.ts";
import { engineOf } from "../../core/app/internals.ts";
import { ConfigurationError } from "../../core/configuration-error.ts";
import { DependencyCache } from "../../core/di/cache.ts";
import type { Provider } from "../../core/di/provider.ts";
import type { Handler } from "../../core/handlers/handler.ts";
import { compileInvocation } from "../../core/handlers/invocation.ts";
import type { Failure } from "../../core/http/body-stream.ts";
import { resolveRoutes } from "../../core/routing/resolve.ts";
import type { ResolvedRoute } from "../../core/routing/resolved-route.ts";
import { placeHandlers } from "../../core/routing/tree.ts";
import type { DirectExchange } from "./direct-exchange.ts";
import { requestOn } from "./request-factory.ts";

export interface Surroundings {
  /** Lends its layers, providers, state and stores. It is not started. */
  app?: App;
  /** Providers that beat all others, such as `fake(token, value)`. */
  overrides?: readonly Provider[];
}

/** A handler's routes where the app has it, or else directly below the app. */
export function isolate(
  handler: Handler,
  { app = new App(), overrides = [] }: Surroundings,
): { app: App; routes: ResolvedRoute[] } {
  const { root, config, answers } = engineOf(app);
  const own = placeHandlers(root, config.routes).filter((each) => each.handler === handler);
  const placements = own.length > 0 ? own : placeHandlers(root, [handler]);
  const routes = resolveRoutes(placements, answers, overrides);
  for (const route of routes) refuseNamesakes(route, overrides);
  return { app, routes };
}

/** A fake for the wrong token would leave the real thing in use, unnoticed. */
function refuseNamesakes({ dependencies }: ResolvedRoute, overrides: readonly Provider[]): void {
  const used = dependencies.nodes.map(({ provider }) => provider.value.token);
  for (const { token } of overrides) {
    if (used.includes(token) || !used.some(({ name }) => name === token.name)) continue;
    throw new ConfigurationError(
      `overrides: This "${token.name}" is not the token that is injected. Share one dependency().`,
    );
  }
}

/** Runs the providers' clean-ups, throwing `failure` into them. Rejects with the one that stands. */
export type Release = (failure: Failure) => Promise<void>;

/** Validates a request and makes its dependencies, as the route would for its handler. */
export async function argumentsFor(
  route: ResolvedRoute,
  exchange: DirectExchange,
): Promise<{ args: Record<string, unknown>; release: Release }> {
  const cache = new DependencyCache();
  const compilation = { cache, afterException: [], probe: undefined };
  exchange.route = route;
  const prepare = compileInvocation(route, route.body, compilation);
  const { args, injector } = await prepare(requestOn(exchange, route.settings));

  const release: Release = async (failure) => {
    const others: unknown[] = [];
    const standing = injector
      ? await injector.resources.close(failure, (error) => others.push(error))
      : failure;
    for (const close of cache.drain()) await close();
    if (!standing) return;
    if (others.length === 0) throw standing.error;
    throw new AggregateError([standing.error, ...others], "A clean-up failed after another error");
  };

  try {
    await injector?.fill(args, route.dependencies.inject);
  } catch (error) {
    await release({ error });
  }
  return { args, release };
}
