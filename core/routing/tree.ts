import { ConfigurationError, declaredAt } from "../configuration-error.ts";
import { Handler, HANDLER_OPTION_NAMES } from "../handlers/handler.ts";
import { remember } from "../memo.ts";
import { optionsOfInstance, refuseUnknownOptions } from "../options.ts";
import { didYouMean } from "../suggest.ts";
import { listenerHandler, WebSocketListener } from "../websocket/listener-class.ts";
import { Controller } from "./controller.ts";
import type { Layer } from "./layer.ts";
import { joinPaths } from "./path.ts";
import { type Routable, Router } from "./router.ts";
import { listed } from "./rules.ts";
import { extendSettings, LAYER_OPTION_NAMES, NO_SETTINGS, type Settings } from "./settings.ts";

/** A point in an app's tree, with all that the layers down to it add up to. */
export interface Branch {
  readonly prefix: string;
  readonly layers: readonly Layer[];
  readonly settings: Settings;
}

/** A handler in one of the places where an app has it. Its own layer is the branch's last. */
export interface Placement extends Branch {
  readonly handler: Handler;
  readonly layer: Layer;
}

const ROUTER_OPTION_NAMES = [...LAYER_OPTION_NAMES, "path", "routes"];

export function rootOf(layer: Layer, path = ""): Branch {
  const trunk = { prefix: "", layers: [], settings: NO_SETTINGS };
  return declaredAt("App", () => descend(trunk, layer, path));
}

/** Every handler below `root`, in the order declared. */
export function placeHandlers(
  root: Branch,
  routes: readonly Routable[],
  pluginOf: (routable: Routable) => string | undefined = () => undefined,
): Placement[] {
  const instances = new Map<unknown, Routable>();

  function placeAll(branch: Branch, all: readonly Routable[]): Placement[] {
    const where = `The routes under ${joinPaths(branch.prefix)}`;
    return declaredAt(where, () => listed(all)).flatMap((given) => {
      const plugin = pluginOf(given);
      const each = isRoutableClass(given) ? remember(instances, given, () => new given()) : given;
      if (each instanceof Handler) return placeHandler(branch, each, plugin);
      if (each instanceof Router) return placeRouter(branch, each, plugin);
      if (each instanceof Controller) return placeController(branch, each, plugin);
      if (each instanceof WebSocketListener) {
        return placeHandler(branch, listenerHandler(each), plugin, each.constructor.name);
      }
      throw new ConfigurationError(
        `${where} hold a value of type ${typeof each}. Give handlers, such as get("/", fn), ` +
          "routers and controllers, all from one copy of alidade.",
      );
    });
  }

  function placeRouter(branch: Branch, { options }: Router, plugin?: string): Placement[] {
    const name = joinPaths(options.path ?? "");
    const place = `Router ${joinPaths(branch.prefix, name)}`;
    refuseUnknownOptions(place, options, ROUTER_OPTION_NAMES);
    const below = declaredAt(place, () =>
      descend(branch, { kind: "router", name, options, plugin }, name),
    );
    return placeAll(below, options.routes);
  }

  return placeAll(root, routes);
}

function isRoutableClass(value: unknown): value is new () => Controller | WebSocketListener {
  const prototype: unknown = typeof value === "function" && value.prototype;
  return prototype instanceof Controller || prototype instanceof WebSocketListener;
}

function placeController(branch: Branch, controller: Controller, plugin?: string): Placement[] {
  const { name } = controller.constructor;
  const handlers = Object.entries(controller).filter(([, field]) => field instanceof Handler);
  // A handler may well be called `tags` or `query`.
  const optionNames = LAYER_OPTION_NAMES.filter((each) => !handlers.some(([key]) => key === each));
  const options = optionsOfInstance(controller, optionNames);
  refuseMisspeltOptions(controller);
  if (handlers.length === 0) {
    throw new ConfigurationError(
      `Controller ${name} has no handler. Make each one a field: list = get("/", fn).`,
    );
  }
  const below = declaredAt(`Controller ${name}`, () =>
    descend(branch, { kind: "controller", name, options, plugin }, controller.path),
  );
  return handlers.map(([field, handler]) =>
    placeHandler(below, handler, plugin, `${name}.${field}`),
  );
}

/** A controller may have fields of its own, but a list of functions named `guard` is not one. */
function refuseMisspeltOptions(controller: Controller): void {
  for (const [field, value] of Object.entries(controller)) {
    const holdsFunctions = Array.isArray(value) && typeof value[0] === "function";
    if (!holdsFunctions || !didYouMean(field, ["guards", "middleware"])) continue;
    refuseUnknownOptions(
      `Controller ${controller.constructor.name}`,
      { [field]: value },
      LAYER_OPTION_NAMES,
    );
  }
}

function placeHandler(
  branch: Branch,
  handler: Handler,
  plugin?: string,
  field?: string,
): Placement {
  const { options, methods, paths } = handler;
  const place = `${methods.join(", ")} ${joinPaths(branch.prefix, ...paths.slice(0, 1))}`;
  const name = field ?? handler.name ?? (handler.fn.name || place);
  const layer: Layer = { kind: "handler", name, options, plugin };
  refuseUnknownOptions(place, options, HANDLER_OPTION_NAMES[handler.kind]);
  const { prefix, layers, settings } = declaredAt(place, () => descend(branch, layer));
  return { prefix, layers, settings, handler, layer };
}

function descend({ prefix, layers, settings }: Branch, layer: Layer, path = ""): Branch {
  return {
    prefix: joinPaths(prefix, path),
    layers: [...layers, layer],
    settings: extendSettings(settings, layer),
  };
}
