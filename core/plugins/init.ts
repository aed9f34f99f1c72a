import { type AppConfig, configAfterHook } from "../app/options.ts";
import { ConfigurationError, declaredAt } from "../configuration-error.ts";
import { listed } from "../routing/rules.ts";
import { didYouMean } from "../suggest.ts";
import { callHook } from "./calling.ts";
import { Origins } from "./origins.ts";
import { type Plugin, PLUGIN_HOOKS } from "./plugin.ts";

export interface Initialised {
  readonly config: AppConfig;
  readonly origins: Origins;
}

/** Runs each plugin's `onAppInit` once, also those of plugins that a plugin adds. */
export function initialisePlugins(declared: AppConfig): Initialised {
  const origins = new Origins();
  const done = new Set<Plugin>();
  let config = declared;
  origins.record(config, undefined);
  for (;;) {
    const plugin = checked(config.plugins).find((each) => !done.has(each));
    if (!plugin) return { config: { ...config, plugins: [...done] }, origins };
    done.add(plugin);
    const changed = callHook(plugin, "onAppInit", config);
    config = declaredAt(`Plugin "${plugin.name}"`, () => configAfterHook(config, changed));
    origins.record(config, plugin.name);
  }
}

function checked(given: readonly Plugin[]): readonly Plugin[] {
  return declaredAt("App: plugins", () => {
    const names = new Set<string>();
    for (const plugin of listed(given)) {
      refuseNonPlugin(plugin);
      if (names.has(plugin.name)) {
        throw new ConfigurationError(`Two plugins are named "${plugin.name}". Give each once.`);
      }
      names.add(plugin.name);
    }
    return given;
  });
}

function refuseNonPlugin(plugin: Plugin): void {
  if (typeof plugin === "function") {
    const { name }: Plugin = plugin;
    throw new ConfigurationError(`Give an instance, such as new ${name}(), not the class itself.`);
  }
  if (typeof plugin?.name !== "string" || plugin.name === "") {
    throw new ConfigurationError('A plugin is an object with a name and hooks: { name: "mine" }.');
  }
  if (PLUGIN_HOOKS.some((hook) => typeof plugin[hook] === "function")) return;
  const members = [plugin, Object.getPrototypeOf(plugin) ?? {}].flatMap(Object.getOwnPropertyNames);
  const hint = members.map((member) => didYouMean(member, PLUGIN_HOOKS)).find(Boolean) ?? "";
  throw new ConfigurationError(`"${plugin.name}" has none of ${PLUGIN_HOOKS.join(", ")}.${hint}`);
}
