import { isThenable } from "../awaitable.ts";
import { ConfigurationError, declaredAt } from "../configuration-error.ts";
import type { FileSystem } from "../files/file-system.ts";
import type { AfterException, BeforeSend } from "../handlers/hooks.ts";
import { checkLogger, type Logger } from "../logger.ts";
import type { OpenApiOptions } from "../openapi/config.ts";
import { functionsOf, refuseUnknownOptions } from "../options.ts";
import type { Plugin } from "../plugins/plugin.ts";
import type { LayerOptions } from "../routing/layer-options.ts";
import type { Routable } from "../routing/router.ts";
import { LAYER_OPTION_NAMES } from "../routing/settings.ts";
import type { StoreRegistry } from "../stores/registry.ts";
import type { Store } from "../stores/store.ts";
import type { TemplateEngine, TemplateHelper } from "../templates/engine.ts";
import type { App } from "./app.ts";
import type { State } from "./state.ts";

export type LifecycleHook = (app: App) => unknown;

/** A generator that yields once: it sets up before the `yield`, and cleans up after it. */
export type Lifespan = (
  app: App,
) => Generator<unknown, unknown, undefined> | AsyncGenerator<unknown, unknown, undefined>;

/** Changes an app's options before they are used, in place or by returning others. Not async. */
export type AppInitHook = (config: AppConfig) => AppOptions | void;

export interface AppOptions extends LayerOptions {
  routes?: readonly Routable[];
  /** Put before the path of every route. */
  path?: string;
  /** Shows the message and stack of a 500 to the client. Never in production. */
  debug?: boolean;
  /** Default: the console. */
  logger?: Logger;
  /** The state to begin with. Its data is copied; class instances are kept as they are. */
  state?: Partial<State>;
  stores?: StoreRegistry | Readonly<Record<string, Store>>;
  /** By name, for `file` and `staticFiles`. The one named `default` replaces the local disk. */
  fileSystems?: Readonly<Record<string, FileSystem>>;
  /** Renders `template` replies. */
  templateEngine?: TemplateEngine;
  /** What every template can use, beside its context. */
  templateHelpers?: Readonly<Record<string, TemplateHelper>>;
  /** What the OpenAPI document says of the API, and where it is served. `null` switches it off. */
  openapi?: OpenApiOptions | null;
  plugins?: readonly Plugin[];

  onAppInit?: readonly AppInitHook[];
  beforeStartup?: readonly LifecycleHook[];
  lifespan?: readonly Lifespan[];
  onStartup?: readonly LifecycleHook[];
  afterStartup?: readonly LifecycleHook[];
  beforeShutdown?: readonly LifecycleHook[];
  onShutdown?: readonly LifecycleHook[];
  afterShutdown?: readonly LifecycleHook[];
  afterException?: readonly AfterException[];
  beforeSend?: readonly BeforeSend[];
}

const HOOK_LISTS = [
  "beforeStartup",
  "lifespan",
  "onStartup",
  "afterStartup",
  "beforeShutdown",
  "onShutdown",
  "afterShutdown",
  "afterException",
  "beforeSend",
] as const;
const OTHER_LISTS = [
  "routes",
  "middleware",
  "guards",
  "dependencies",
  "security",
  "tags",
  "plugins",
] as const;

type ListName = (typeof HOOK_LISTS)[number] | (typeof OTHER_LISTS)[number];

/** An app's options, with each list there to be pushed to. */
export type AppConfig = Omit<AppOptions, ListName> & {
  [Name in ListName]: NonNullable<AppOptions[Name]>[number][];
};

export const APP_OPTION_NAMES: readonly string[] = [
  ...LAYER_OPTION_NAMES,
  ...HOOK_LISTS,
  "routes",
  "path",
  "debug",
  "logger",
  "state",
  "stores",
  "fileSystems",
  "templateEngine",
  "templateHelpers",
  "openapi",
  "plugins",
  "onAppInit",
];

/** Checks the options and runs `onAppInit` on a copy, so that the caller's stay as they were. */
export function configure(options: AppOptions): AppConfig {
  if (Array.isArray(options)) {
    throw new ConfigurationError("App takes options: new App({ routes: [...] }).");
  }
  const hooks = declaredAt("App", () => functionsOf("onAppInit", options.onAppInit));
  return hooks.reduce(
    (config, hook) => configAfterHook(config, hook(config)),
    checkedCopy(options),
  );
}

/** What an init hook returned, if that is options; else `config`, as the hook left it. */
export function configAfterHook(config: AppConfig, returned: unknown): AppConfig {
  if (isThenable(returned)) {
    throw new ConfigurationError("App: onAppInit cannot be async. Use onStartup for that work.");
  }
  return checkedCopy(typeof returned === "object" && returned !== null ? returned : config);
}

function checkedCopy(options: AppOptions): AppConfig {
  refuseUnknownOptions("App", options, APP_OPTION_NAMES);
  checkLogger(options.logger);
  const copy: Record<string, unknown> = { ...options };
  for (const name of HOOK_LISTS) {
    copy[name] = [...declaredAt("App", () => functionsOf<unknown>(name, options[name]))];
  }
  for (const name of OTHER_LISTS) {
    const given = options[name] ?? [];
    copy[name] = Array.isArray(given) ? [...given] : given;
  }
  for (const name of ["opt", "state"] as const) copy[name] &&= { ...options[name] };
  return copy as AppConfig;
}
