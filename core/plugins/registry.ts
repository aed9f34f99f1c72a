import type { Class } from "../schema/context.ts";
import { didYouMean } from "../suggest.ts";
import type { Plugin } from "./plugin.ts";

/** An app's plugins, in the order in which they run. */
export class PluginRegistry implements Iterable<Plugin> {
  readonly #plugins: readonly Plugin[];

  /** @internal */
  constructor(plugins: readonly Plugin[]) {
    this.#plugins = [...plugins];
  }

  /** The plugin of that name, or the first of that class. It throws if there is none. */
  get<P extends Plugin = Plugin>(wanted: string | Class<P>): P {
    const found = this.#find(wanted);
    if (found) return found as P;
    const name = typeof wanted === "string" ? wanted : wanted.name;
    const known = this.#plugins.map((plugin) => plugin.name);
    throw new Error(
      `The app has no plugin "${name}". Add it to the App's plugins.${didYouMean(name, known)}`,
    );
  }

  has(wanted: string | Class<Plugin>): boolean {
    return this.#find(wanted) !== undefined;
  }

  [Symbol.iterator](): Iterator<Plugin> {
    return this.#plugins.values();
  }

  #find(wanted: string | Class<Plugin>): Plugin | undefined {
    return this.#plugins.find((plugin) =>
      typeof wanted === "string" ? plugin.name === wanted : plugin instanceof wanted,
    );
  }
}
