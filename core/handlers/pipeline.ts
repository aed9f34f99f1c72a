import { andThen, attempt, inTurn } from "../awaitable.ts";
import { withCache } from "../cache/response-cache.ts";
import type { Connection } from "../http/connection.ts";
import { PermissionDeniedException } from "../http/exceptions.ts";
import type { HttpRequest } from "../http/request.ts";
import { applyMiddleware } from "../middleware/chain.ts";
import type { ResolvedRoute } from "../routing/resolved-route.ts";
import { compileSocketEndpoint } from "../websocket/endpoint.ts";
import type { Compilation, Responder } from "./compilation.ts";
import { answerConditionally } from "./decoration.ts";
import { compileHttpEndpoint } from "./http-endpoint.ts";
import { compileRecovery } from "./recovery.ts";
import { stepOf, watched } from "./steps.ts";

/** One function for all that a route does, from its middleware inwards. It never throws. */
export function compileRoute(route: ResolvedRoute, compilation: Compilation): Responder {
  const recover = compileRecovery(route.settings, compilation);
  const endpoint = compilation.endpoint?.(route) ?? compileEndpoint(route, compilation);
  const guarded = withGuards(endpoint, route, compilation);
  const recovered: Responder = (connection) =>
    attempt(
      () => guarded(connection),
      (error) => recover(error, connection),
    );
  return applyMiddleware(recovered, route.middleware, route.settings, compilation);
}

function compileEndpoint(route: ResolvedRoute, compilation: Compilation): Responder {
  if (route.method === "WEBSOCKET") return compileSocketEndpoint(route, compilation);
  const endpoint = withCache(compileHttpEndpoint(route, compilation), route, compilation);
  const conditional = route.settings.etag?.value && ["GET", "HEAD"].includes(route.method);
  // Only the dispatcher makes connections, and for these routes it makes requests.
  return (connection) => {
    const request = connection as HttpRequest;
    const response = endpoint(request);
    return conditional ? andThen(response, (it) => answerConditionally(it, request)) : response;
  };
}

function withGuards(next: Responder, route: ResolvedRoute, { probe }: Compilation): Responder {
  if (route.settings.guards.length === 0) return next;
  const handler = route.handler.copy({ opt: route.opt });
  const guards = route.settings.guards.map(({ value: guard, layer }) =>
    watched(probe, stepOf("guard", guard, layer), (connection: Connection) =>
      andThen<unknown, void>(guard(connection, handler), (verdict) => {
        // Guards refuse by throwing, but one that says `false` surely does not mean "come in".
        if (verdict === false) throw new PermissionDeniedException();
      }),
    ),
  );
  return (connection) =>
    andThen(
      inTurn(guards, (guard) => guard(connection)),
      () => next(connection),
    );
}
