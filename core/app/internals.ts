import type { App } from "./app.ts";
import type { Engine } from "./engine.ts";

const engines = new WeakMap<object, Engine>();

export function attachEngine(app: App, engine: Engine): void {
  engines.set(app, engine);
}

export function isApp(value: unknown): value is App {
  return engines.has(value as object);
}

/** What lies behind an app's public face. For the toolkit's own use. */
export function engineOf(app: App): Engine {
  const engine = engines.get(app);
  if (!engine) throw new TypeError("Expected an App, made by this same copy of alidade");
  return engine;
}
