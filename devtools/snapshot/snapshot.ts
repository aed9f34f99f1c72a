import type { App } from "../../core/app/app.ts";
import { engineOf } from "../../core/app/internals.ts";
import { sitesOf } from "../../core/openapi/sites.ts";
import { maskData } from "../secrets.ts";
import type { Outline, Snapshot } from "./model.ts";
import { namespaceOf } from "./namespace.ts";
import { plainValue } from "./plain-value.ts";
import { routeSnapshot } from "./route.ts";
import { storeSnapshot } from "./stores.ts";

export interface SnapshotOptions {
  /** Show session values, credentials and what stands under secret-looking names. Default: false. */
  reveal?: boolean | undefined;
}

/** Describes an app as plain JSON. It does not start the app, and changes nothing in its stores. */
export async function snapshot(app: App, options: SnapshotOptions = {}): Promise<Snapshot> {
  const { reveal = false } = options;
  const stores = await Promise.all(
    app.stores.entries().map(([name, store]) => storeSnapshot(name, store, reveal)),
  );
  const whole = { format: 1, ...outlineOf(app, reveal), stores, state: stateOf(app, reveal) };
  // This drops the keys that have no value, and shares nothing with the app.
  return JSON.parse(JSON.stringify(whole));
}

export function outlineOf(app: App, reveal: boolean): Outline {
  const engine = engineOf(app);
  const survey = { engine, sites: sitesOf(engine.routes), reveal };
  const routes = engine.routes.map((route) => routeSnapshot(route, survey));
  return { origin: "app", routes, namespace: namespaceOf(routes, survey) };
}

export function stateOf(app: App, reveal: boolean): Snapshot["state"] {
  const plain = plainValue(app.state);
  return (reveal ? plain : maskData(plain)) as Snapshot["state"];
}
