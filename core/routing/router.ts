import type { Handler } from "../handlers/handler.ts";
import type { WebSocketListener } from "../websocket/listener-class.ts";
import type { Controller } from "./controller.ts";
import type { LayerOptions } from "./layer-options.ts";

/** What `routes` takes. A controller is given as its class, or as an instance if it has arguments. */
export type Routable =
  | Handler
  | Router
  | Controller
  | WebSocketListener
  | (new () => Controller | WebSocketListener);

export interface RouterOptions extends LayerOptions {
  /** Put before the path of every route in the router. It may hold parameters. */
  path?: string;
  routes: readonly Routable[];
}

/** Groups routes under a path and options. It never changes, so many apps can share it. */
export class Router {
  readonly options: Readonly<RouterOptions>;

  constructor(options: RouterOptions) {
    const { routes } = options;
    this.options = Object.freeze({
      ...options,
      routes: Array.isArray(routes) ? [...routes] : routes,
    });
    Object.freeze(this);
  }
}
