import type { DependencyCache } from "../di/cache.ts";
import { isGenerator, Resources } from "../di/resources.ts";
import type { App } from "./app.ts";
import type { AppConfig } from "./options.ts";

/**
 * Starts an app for its first user and shuts it down after its last, so that a server and any
 * number of clients can share one.
 */
export class Lifecycle {
  readonly #app: App;
  readonly #config: AppConfig;
  readonly #cache: DependencyCache;
  readonly #lifespans = new Resources();
  #users = 0;
  #started: Promise<void> | undefined;
  #stopping: Promise<unknown> | undefined;

  constructor(app: App, config: AppConfig, cache: DependencyCache) {
    this.#app = app;
    this.#config = config;
    this.#cache = cache;
  }

  /**
   * Starts an app that nobody holds, without taking on the duty to stop it. It does not wait for a
   * held one, since the caller may be one of the very hooks that it would be waiting for.
   */
  async ensureStarted(): Promise<void> {
    if (this.#users === 0 && !this.#stopping) await this.#startOnce();
  }

  async acquire(): Promise<void> {
    this.#users++;
    try {
      await this.#startOnce();
    } catch (error) {
      this.#users--;
      throw error;
    }
  }

  async release(): Promise<void> {
    if (--this.#users > 0) return;
    this.#started = undefined;
    const stopping = Promise.resolve().then(() => this.#stop());
    this.#stopping = stopping;
    const errors = await stopping;
    this.#stopping = undefined;
    if (errors.length > 1) throw new AggregateError(errors, "Several shutdown steps failed");
    if (errors.length === 1) throw errors[0];
  }

  #startOnce(): Promise<void> {
    return (this.#started ??= Promise.resolve(this.#stopping).then(() => this.#start()));
  }

  async #start(): Promise<void> {
    const { beforeStartup, lifespan, onStartup, afterStartup } = this.#config;
    try {
      for (const hook of beforeStartup) await hook(this.#app);
      for (const each of lifespan) await this.#enter(each.name, each(this.#app));
      for (const hook of [...onStartup, ...afterStartup]) await hook(this.#app);
    } catch (error) {
      for (const err of await this.#stop()) {
        this.#app.logger.error({ err }, "Shutting down after a failed start-up failed too");
      }
      this.#started = undefined;
      throw error;
    }
  }

  async #enter(name: string, generator: unknown): Promise<void> {
    const label = `lifespan "${name || "anonymous"}"`;
    if (!isGenerator(generator)) throw new TypeError(`The ${label} must be a generator function`);
    await this.#lifespans.enter(label, generator);
  }

  /** Runs every step, whatever the others do, and gives their errors. */
  async #stop(): Promise<unknown[]> {
    const { beforeShutdown, onShutdown, afterShutdown } = this.#config;
    const steps = [
      ...beforeShutdown,
      ...this.#cache.drain(),
      ...this.#lifespans.closers(),
      ...onShutdown,
      ...afterShutdown,
      () => this.#app.stores.close(),
    ];
    const errors: unknown[] = [];
    for (const step of steps) {
      try {
        await step(this.#app);
      } catch (error) {
        errors.push(error);
      }
    }
    return errors;
  }
}
