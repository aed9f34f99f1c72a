import type { Awaitable } from "../awaitable.ts";
import type { DependencyCache } from "../di/cache.ts";
import type { Connection } from "../http/connection.ts";
import type { HttpResponse } from "../http/response.ts";
import type { ResolvedRoute } from "../routing/resolved-route.ts";
import type { Probe } from "./steps.ts";

/** A compiled route, or any tail of one. */
export type Responder = (connection: Connection) => Awaitable<HttpResponse>;

/** What compiling a route needs to know beyond the route. */
export interface Compilation {
  readonly cache: DependencyCache;
  readonly afterException: readonly ((connection: Connection, error: unknown) => unknown)[];
  readonly probe: Probe | undefined;
  /** Stands in for all that follows the guards, to ask who gets in without running a handler. */
  readonly endpoint?: (route: ResolvedRoute) => Responder;
}
