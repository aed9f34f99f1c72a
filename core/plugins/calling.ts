import { isThenable } from "../awaitable.ts";
import { ConfigurationError, declaredAt } from "../configuration-error.ts";
import type { Plugin, PluginHook } from "./plugin.ts";

type Hooks = Required<Pick<Plugin, PluginHook>>;

/** Calls a hook if the plugin has it, and names the plugin in any mistake. */
export function callHook<Hook extends PluginHook>(
  plugin: Plugin,
  hook: Hook,
  ...args: Parameters<Hooks[Hook]>
): ReturnType<Hooks[Hook]> | undefined {
  const fn = plugin[hook];
  if (!fn) return undefined;
  return declaredAt(`Plugin "${plugin.name}"`, () => {
    const result: ReturnType<Hooks[Hook]> = Reflect.apply(fn, plugin, args);
    if (!isThenable(result)) return result;
    // The error below is the one to report.
    result.then(undefined, () => {});
    throw new ConfigurationError(`${hook} cannot be async. Add an onStartup hook for that work.`);
  });
}

/** The answer of the first plugin that has one. */
export function firstAnswer<Hook extends PluginHook>(
  plugins: Iterable<Plugin>,
  hook: Hook,
  ...args: Parameters<Hooks[Hook]>
): ReturnType<Hooks[Hook]> | undefined {
  for (const plugin of plugins) {
    const answer = callHook(plugin, hook, ...args);
    if (answer) return answer;
  }
  return undefined;
}
