import { resolveCache } from "../cache/options.ts";
import { ConfigurationError, declaredAt } from "../configuration-error.ts";
import { planDependencies } from "../di/plan.ts";
import type { Provider } from "../di/provider.ts";
import type { Needs } from "../handlers/arguments.ts";
import { resolveDecorations } from "../handlers/decoration.ts";
import type { HandlerOptions, RouteMethod } from "../handlers/handler.ts";
import { resolveInputs } from "../handlers/inputs.ts";
import { defaultStatus, statusAllowsBody } from "../http/methods.ts";
import { resolveMiddleware } from "../middleware/chain.ts";
import { skipsRoute } from "../middleware/skipping.ts";
import type { PluginAnswers } from "../plugins/answers.ts";
import { resolveBodies } from "./bodies.ts";
import { type Layer, type Sourced, valuesOf } from "./layer.ts";
import { joinPaths, parsePath } from "./path.ts";
import type { ResolvedRoute } from "./resolved-route.ts";
import type { Settings } from "./settings.ts";
import type { Placement } from "./tree.ts";

const OVERRIDES: Layer = { kind: "app", name: "overrides", options: {} };

/** A route for each path and method of each handler. `overrides` beat the providers of any layer. */
export function resolveRoutes(
  placements: readonly Placement[],
  plugins: PluginAnswers,
  overrides: readonly Provider[] = [],
): ResolvedRoute[] {
  return placements.flatMap((placement) => {
    const { paths, methods } = placement.handler;
    const placed = withOverrides(placement, overrides);
    return paths.flatMap((ownPath) => {
      const path = joinPaths(placement.prefix, ownPath);
      return methods.map((method) =>
        declaredAt(`${method} ${path}`, () => resolve(placed, method, path, plugins)),
      );
    });
  });
}

function withOverrides(placement: Placement, overrides: readonly Provider[]): Placement {
  if (overrides.length === 0) return placement;
  const { settings } = placement;
  const dependencies = new Map(settings.dependencies);
  for (const value of overrides) {
    const { token } = value;
    dependencies.set(token, { value, layer: OVERRIDES, overrides: dependencies.get(token) });
  }
  return { ...placement, settings: { ...settings, dependencies } };
}

function resolve(
  placement: Placement,
  method: RouteMethod,
  path: string,
  plugins: PluginAnswers,
): ResolvedRoute {
  const { handler, layers, layer, settings } = placement;
  const { options } = handler;
  const { schemaContext } = settings;
  const status = options.status ?? defaultStatus(method);
  refuseImpossibleBodies(options, method, status);

  const template = parsePath(path);
  const inputsOf = (needs: Needs) => resolveInputs(needs, template.parameters, schemaContext);
  const opt = Object.freeze(recordOf(settings.opt));
  const { body, output, otherOutputs } = resolveBodies(options, settings, plugins);

  return Object.freeze({
    method,
    path,
    name: options.name,
    opt,
    template,
    handler,
    layers,
    layer,
    settings,
    tags: [...new Set(settings.tags.map(({ value }) => value))].sort(),
    includeInSchema: !settings.includeInSchema || Boolean(settings.includeInSchema.value),

    middleware: routeMiddleware(settings)
      .filter(({ value }) => !skipsRoute(value, { method, path, opt }))
      .map((each) => resolveMiddleware(each, schemaContext)),
    cache: resolveCache(handler, method),
    inputs: inputsOf({
      params: options.params,
      query: recordOf(settings.query),
      headers: recordOf(settings.headers),
      cookies: recordOf(settings.cookies),
    }),
    dependencies: planDependencies(options.inject, settings.dependencies, inputsOf, (token) =>
      plugins.providerFor(token),
    ),

    status,
    mediaType: options.mediaType,
    body,
    output,
    otherOutputs,
    decorations: resolveDecorations(settings),
  });
}

function routeMiddleware({ middleware }: Settings): Settings["middleware"] {
  return middleware.filter(({ value: { beforeRouting, name }, layer }) => {
    if (beforeRouting && layer.kind !== "app") {
      throw new ConfigurationError(`Middleware "${name}" runs before routing. Move it to the App.`);
    }
    return !beforeRouting;
  });
}

function refuseImpossibleBodies(
  options: HandlerOptions,
  method: RouteMethod,
  status: number,
): void {
  if (!Number.isInteger(status) || status < 200 || status > 599) {
    throw new ConfigurationError(`The status must be from 200 to 599, not ${status}.`);
  }
  if (options.returns && !statusAllowsBody(status)) {
    throw new ConfigurationError(
      `A ${status} reply has no body. Remove "returns", or set "status" to 200.`,
    );
  }
  if (options.returns && method === "HEAD") {
    throw new ConfigurationError('A HEAD reply has no body. Remove "returns".');
  }
  if (options.data && (method === "GET" || method === "HEAD")) {
    throw new ConfigurationError(
      `A ${method} request has no body. Use "query", or another method.`,
    );
  }
}

function recordOf<T>(settings: ReadonlyMap<string, Sourced<T>>): Record<string, T> {
  return settings.size === 0 ? {} : Object.fromEntries(valuesOf(settings));
}
