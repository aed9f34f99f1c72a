import type { Engine } from "../../core/app/engine.ts";
import type { AppConfig } from "../../core/app/options.ts";
import type { OperationSite } from "../../core/openapi/config.ts";
import type { Layer, Sourced } from "../../core/routing/layer.ts";
import type { ResolvedRoute } from "../../core/routing/resolved-route.ts";
import type { LayerSnapshot } from "./model.ts";

/** What every part of a snapshot is made from. */
export interface Survey {
  readonly engine: Engine;
  /** Where each documented route stands in the OpenAPI document. */
  readonly sites: ReadonlyMap<ResolvedRoute, OperationSite>;
  readonly reveal: boolean;
}

export function layerOf({ kind, name, plugin }: Layer): LayerSnapshot {
  return plugin === undefined ? { kind, name } : { kind, name, plugin };
}

/** The layer that gave `item`, a member or a key of `option`, with the plugin that put it there. */
export function originOf(
  { engine }: Survey,
  layer: Layer,
  option: keyof AppConfig,
  item: unknown,
): LayerSnapshot {
  if (layer.kind !== "app" || layer.plugin) return layerOf(layer);
  // A middleware is known by the function or the definition that it was given as.
  const given = option === "middleware" ? [item, Reflect.get(Object(item), "handle")] : [item];
  const plugin = given.map((each) => engine.origins.pluginOf(option, each)).find(Boolean);
  return layerOf({ ...layer, plugin });
}

/** The settings that this one replaced, closest first. */
export function overridden<T>({ overrides }: Sourced<T>): Sourced<T>[] {
  return overrides ? [overrides, ...overridden(overrides)] : [];
}
