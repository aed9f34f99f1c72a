import type { AppOptions } from "../../../core/app/options.ts";
import type { Provider } from "../../../core/di/provider.ts";
import type { Routable } from "../../../core/routing/router.ts";
import type { ClientOptions } from "../../client/options.ts";
import { appAround } from "../../client/test-app.ts";
import { loadApp, loadExport } from "../../load-app.ts";
import { LocalCourier } from "../courier/local-courier.ts";
import { type LiveServerOptions, startLiveServer } from "../live/live-server.ts";
import type { Target } from "../target.ts";

/** Where a worker gets its target from. */
export type Source =
  | { readonly app: string }
  | { readonly url: string }
  | { readonly routes: readonly string[]; readonly appOptions: AppOptions }
  | { readonly live: LiveServerOptions };

/** All that a worker needs to open, as plain data. */
export interface Plan {
  readonly source: Source;
  readonly cwd: string;
  readonly overrides: string | undefined;
  readonly options: ClientOptions;
}

export async function openPlan({ source, cwd, options, ...plan }: Plan) {
  if ("live" in source) {
    const target = await startLiveServer(source.live);
    return { target, courier: await LocalCourier.open(target, options, () => target.close()) };
  }
  // The app comes first: the first file that is loaded decides which tsconfig applies.
  const loaded = "url" in source ? source.url : await load(source, cwd);
  const overrides = plan.overrides
    ? ([await loadExport(plan.overrides, cwd, ["overrides", "default"])].flat() as Provider[])
    : [];
  const target = typeof loaded === "string" ? loaded : loaded(overrides);
  return { target, courier: await LocalCourier.open(target, { ...options, overrides }) };
}

async function load(
  source: Extract<Source, { app: string } | { routes: unknown }>,
  cwd: string,
): Promise<(overrides: Provider[]) => Target> {
  if ("app" in source) {
    const app = await loadApp(source.app, cwd);
    return () => app as Target;
  }
  let options = source.appOptions;
  const routes: Routable[] = [];
  for (const reference of source.routes) {
    const found = await loadExport(reference, cwd, ["routes", "default"]);
    if (isAppOptions(found)) options = { ...found, ...options };
    routes.push(...(isAppOptions(found) ? (found.routes ?? []) : ([found].flat() as Routable[])));
  }
  return (overrides) => appAround({ ...options, routes }, overrides);
}

function isAppOptions(value: unknown): value is AppOptions {
  return Object.getPrototypeOf(value ?? 0) === Object.prototype;
}
