import type { Provider } from "../../core/di/provider.ts";
import { get } from "../../core/handlers/verbs.ts";
import { checkOptions } from "../client/options.ts";
import { argumentsFor, isolate, type Surroundings } from "./isolation.ts";
import { exchangeFor, PART_NAMES, type RequestParts } from "./request-factory.ts";

export interface RunProviderOptions extends RequestParts, Surroundings {
  /** Default: GET. */
  method?: string;
  /** Default: `/`. */
  path?: string;
}

/** A provider's value, with what follows its `yield` still to run. */
export interface ProviderRun<T> extends AsyncDisposable {
  readonly value: T;
  /** Runs the clean-up, as after a handler that succeeded. */
  close(): Promise<void>;
  /** Runs the clean-up, as after a handler that threw `error`. Rejects if it throws another one. */
  fail(error: unknown): Promise<void>;
}

/** Runs one provider with validated parameters and its own dependencies. */
export async function runProvider<T>(
  provider: Provider<T>,
  options: RunProviderOptions = {},
): Promise<ProviderRun<T>> {
  if (!provider?.token) throw new TypeError("runProvider takes what provide(token, fn) gives.");
  checkOptions("runProvider", options, [...PART_NAMES, "app", "overrides", "method", "path"]);
  const { app: given, overrides = [], method = "GET", path = "/", ...parts } = options;
  const names = Object.keys({ ...provider.needs.params, ...parts.params });
  const template = names.map((name) => `{${name}}`).join("/");
  const consumer = get(`/${template}`, { inject: { value: provider.token } }, () => {});
  const { app, routes } = isolate(consumer, { app: given, overrides: [...overrides, provider] });
  const [route] = routes;
  if (!route) throw new Error("A handler always has a route");

  const { args, release } = await argumentsFor(route, exchangeFor(app, method, path, parts));
  const close = () => release(undefined);
  const fail = (error: unknown) =>
    release({ error }).catch((standing: unknown) => {
      if (standing !== error) throw standing;
    });
  return { value: args.value as T, close, fail, [Symbol.asyncDispose]: close };
}
