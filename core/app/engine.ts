import { ConfigurationError } from "../configuration-error.ts";
import { DependencyCache } from "../di/cache.ts";
import type { Provider } from "../di/provider.ts";
import { folderChecks } from "../files/folder-checks.ts";
import { type Probe, stepOf, watched } from "../handlers/steps.ts";
import type { Connection } from "../http/connection.ts";
import { once } from "../memo.ts";
import type { OpenApiDocument } from "../openapi/config.ts";
import { buildDocument } from "../openapi/document.ts";
import { refuseDuplicateIds } from "../openapi/operation-ids.ts";
import { withDocumentation } from "../openapi/routes.ts";
import { PluginAnswers } from "../plugins/answers.ts";
import { callHook } from "../plugins/calling.ts";
import type { Origins } from "../plugins/origins.ts";
import type { Layer } from "../routing/layer.ts";
import { RouteNames } from "../routing/names.ts";
import { resolveRoutes } from "../routing/resolve.ts";
import type { ResolvedRoute } from "../routing/resolved-route.ts";
import { type Branch, placeHandlers, type Placement, rootOf } from "../routing/tree.ts";
import { RouteTrie } from "../routing/trie.ts";
import type { App } from "./app.ts";
import { compileDelivery } from "./delivery.ts";
import { Dispatcher } from "./dispatcher.ts";
import { Lifecycle } from "./lifecycle.ts";
import { mountedLifespans } from "./mounted.ts";
import type { AppConfig } from "./options.ts";
import { RunningApp } from "./running-app.ts";

/** How a test or a tool wants an app run. None of it changes the app. */
export interface RunOptions {
  /** Providers that beat those of every layer. */
  overrides?: readonly Provider[] | undefined;
  probe?: Probe | undefined;
}

/** An app's machinery, which transports and tools use and users do not. */
export class Engine {
  readonly config: AppConfig;
  readonly origins: Origins;
  readonly answers: PluginAnswers;
  /** The app's own layer and settings. */
  readonly root: Branch;
  readonly routes: readonly ResolvedRoute[];
  readonly names: RouteNames;
  readonly trie: RouteTrie;
  readonly lifecycle: Lifecycle;
  readonly dispatcher: Dispatcher;
  readonly openapi: () => OpenApiDocument | null;

  readonly #layer: Layer;
  readonly #placements: readonly Placement[];
  readonly #cache = new DependencyCache();

  constructor(app: App, config: AppConfig, origins: Origins) {
    this.config = config;
    this.origins = origins;
    this.answers = new PluginAnswers(config.plugins);
    this.#layer = { kind: "app", name: "app", options: config };
    this.root = rootOf(this.#layer, config.path);
    const { openapi = {} } = config;
    this.openapi = once(() => openapi && buildDocument(this.routes, openapi, config.plugins));
    const declared = placeHandlers(this.root, config.routes, (each) =>
      origins.pluginOf("routes", each),
    );
    this.#placements = withDocumentation(declared, this.root, openapi, this.openapi);
    this.routes = resolveRoutes(this.#placements, this.answers);
    if (openapi) refuseDuplicateIds(this.routes);
    this.trie = new RouteTrie(this.routes);
    this.names = new RouteNames(this.routes);
    const lifespan = [...config.lifespan, ...mountedLifespans(this.routes)];
    const afterStartup = [...folderChecks(this.routes), ...config.afterStartup];
    this.lifecycle = new Lifecycle(app, { ...config, lifespan, afterStartup }, this.#cache);
    this.dispatcher = this.#dispatcher(this.trie, this.#cache, {});
    for (const plugin of config.plugins) {
      for (const route of this.routes) callHook(plugin, "receiveRoute", route);
    }
  }

  /** Starts the app, if nothing else has, for as long as the result stays open. */
  async run(options: RunOptions = {}): Promise<RunningApp> {
    const { overrides = [], probe } = options;
    // What is cached may have been made from a fake, so it must not be shared.
    const ownCache = overrides.length > 0 ? new DependencyCache() : undefined;
    const trie = ownCache ? this.#overridden(overrides) : this.trie;
    const dispatcher =
      (ownCache ?? probe)
        ? this.#dispatcher(trie, ownCache ?? this.#cache, options)
        : this.dispatcher;

    await this.lifecycle.acquire();
    return new RunningApp(dispatcher, async () => {
      try {
        for (const close of ownCache?.drain() ?? []) await close();
      } finally {
        await this.lifecycle.release();
      }
    });
  }

  #overridden(overrides: readonly Provider[]): RouteTrie {
    const branches = [this.root, ...this.#placements];
    const routes = resolveRoutes(this.#placements, this.answers, overrides);
    const used = routes.flatMap(({ dependencies }) => dependencies.nodes);
    for (const { token } of overrides) {
      if (branches.some(({ settings }) => settings.dependencies.has(token))) continue;
      if (used.some(({ provider }) => provider.value.token === token)) continue;
      throw new ConfigurationError(
        `overrides: The app has no dependency "${token.name}". Use the token that the app uses.`,
      );
    }
    return new RouteTrie(routes);
  }

  #dispatcher(trie: RouteTrie, cache: DependencyCache, { probe }: RunOptions) {
    const afterException = this.config.afterException.map((hook) =>
      watched(
        probe,
        stepOf("afterException", hook, this.#layer),
        (connection: Connection, error: unknown) => hook(error, connection),
      ),
    );
    const compilation = { cache, afterException, probe };
    const deliver = compileDelivery(this.config.beforeSend, this.#layer, compilation);
    return new Dispatcher(trie, this.root.settings, compilation, deliver);
  }
}
