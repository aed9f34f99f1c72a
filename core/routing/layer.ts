import type { LayerOptions } from "./layer-options.ts";

/** One level of an app's tree. */
export interface Layer {
  readonly kind: "app" | "router" | "controller" | "handler";
  /** For people: a router's path, a controller's class, a handler's name or field. */
  readonly name: string;
  readonly options: Readonly<LayerOptions>;
  /** The plugin that added this router, controller or handler. */
  readonly plugin?: string | undefined;
}

/** A setting with the layer that gave it, and the setting of an outer layer that it replaced. */
export interface Sourced<T> {
  readonly value: T;
  readonly layer: Layer;
  readonly overrides?: Sourced<T> | undefined;
}

/** A keyed setting's values alone. */
export function valuesOf<Key, T>(settings: ReadonlyMap<Key, Sourced<T>>): Map<Key, T> {
  return new Map([...settings].map(([key, { value }]) => [key, value]));
}
