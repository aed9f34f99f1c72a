import { App } from "../../core/app/app.ts";
import type { AppOptions } from "../../core/app/options.ts";
import type { Provider } from "../../core/di/provider.ts";

/** An app for a few routes alone. An override also stands in for a provider that only the real app has. */
export function appAround(options: AppOptions, overrides: readonly Provider[] = []): App {
  return new App({ ...options, dependencies: [...overrides, ...(options.dependencies ?? [])] });
}
