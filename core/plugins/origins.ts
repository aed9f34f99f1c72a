import type { AppConfig } from "../app/options.ts";
import { remember } from "../memo.ts";
import { Router } from "../routing/router.ts";

type OptionName = keyof AppConfig;

/** Which plugin put what into an app's options. */
export class Origins {
  /** By option, then by item. The app's own items are there too, with no plugin. */
  readonly #known = new Map<string, Map<unknown, { plugin: string | undefined; value: unknown }>>();

  /** Credits `plugin` with all in `config` that was not there the last time. */
  record(config: AppConfig, plugin: string | undefined): void {
    for (const [option, given] of Object.entries(config)) {
      const known = remember(this.#known, option, () => new Map());
      for (const [item, value] of itemsOf(given)) {
        if (!known.has(item) || known.get(item)?.value !== value)
          known.set(item, { plugin, value });
      }
    }
  }

  /**
   * The name of the plugin that added `item` to an option of the App. An item is a member of a
   * list (a provider, a guard, a handler) or a key (a name in the signature namespace).
   */
  pluginOf(option: OptionName, item: unknown): string | undefined {
    return this.#known.get(option)?.get(item)?.plugin;
  }
}

/** Each item with its value. A router's routes count, since a plugin may wrap the app's in one. */
function itemsOf(given: unknown): (readonly [item: unknown, value: unknown])[] {
  if (given instanceof Router) return [[given, given], ...itemsOf(given.options.routes)];
  if (given instanceof Map) return [...given];
  if (Array.isArray(given)) {
    return given.flatMap((item: unknown) => {
      if (item instanceof Router) return itemsOf(item);
      return [Array.isArray(item) ? [item[0], item[1]] : [item, item]];
    });
  }
  const isRecord = typeof given === "object" && given?.constructor === Object;
  return isRecord ? Object.entries(given) : [[given, given]];
}
