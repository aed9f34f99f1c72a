import { FileSystemRegistry } from "../files/registry.ts";
import { consoleLogger, type Logger } from "../logger.ts";
import type { OpenApiDocument } from "../openapi/config.ts";
import { initialisePlugins } from "../plugins/init.ts";
import { PluginRegistry } from "../plugins/registry.ts";
import { answerFetch } from "../server/fetch.ts";
import { StoreRegistry } from "../stores/registry.ts";
import { Engine } from "./engine.ts";
import { attachEngine, engineOf } from "./internals.ts";
import { type AppOptions, configure } from "./options.ts";
import { copyState, readonlyView, type State } from "./state.ts";

/** A hold on a started app. Closing the last one shuts the app down. */
export interface StartedApp extends AsyncDisposable {
  readonly close: () => Promise<void>;
}

/** An application. Constructing it resolves every route, and throws on the first mistake. */
export class App {
  /** Shows the message and stack of a 500 to the client. */
  debug: boolean;
  readonly logger: Logger;
  readonly plugins: PluginRegistry;
  readonly state: State;
  readonly stores: StoreRegistry;
  readonly fileSystems: FileSystemRegistry;

  constructor(options: AppOptions = {}) {
    const { config, origins } = initialisePlugins(configure(options));
    const { stores } = config;
    this.debug = config.debug ?? false;
    this.logger = config.logger ?? consoleLogger;
    this.plugins = new PluginRegistry(config.plugins);
    this.state = copyState<Partial<State>>({ ...config.state });
    this.stores = stores instanceof StoreRegistry ? stores : new StoreRegistry({ stores });
    this.fileSystems = new FileSystemRegistry(config.fileSystems);
    attachEngine(this, new Engine(this, config, origins));
  }

  /** A live view of `state` that throws on any write, for code that should only look. */
  get readonlyState(): Readonly<State> {
    return readonlyView(this.state);
  }

  /** The OpenAPI 3.1 document, built when it is first asked for. `null` if it is switched off. */
  get openapi(): OpenApiDocument | null {
    return engineOf(this).openapi();
  }

  /** The path of a named route, with `params` checked against their path types and encoded. */
  urlFor(name: string, params: Readonly<Record<string, unknown>> = {}): string {
    return engineOf(this).names.urlFor(name, params);
  }

  /** Runs start-up, for a script or for `fetch`. `serve` and the test clients do it themselves. */
  async start(): Promise<StartedApp> {
    const running = await engineOf(this).run();
    const close = () => running.close(0);
    return { close, [Symbol.asyncDispose]: close };
  }

  /** Answers a Web request, starting the app first if need be. It is bound: pass it around. */
  readonly fetch = (input: Request | string | URL, init?: RequestInit): Promise<Response> =>
    answerFetch(this, input, init);
}
