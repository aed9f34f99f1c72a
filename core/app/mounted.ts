import { mountTargetOf } from "../handlers/mount.ts";
import type { ResolvedRoute } from "../routing/resolved-route.ts";
import { isApp } from "./internals.ts";
import type { Lifespan } from "./options.ts";

/** An App that is mounted in another starts and stops with it. */
export function mountedLifespans(routes: readonly ResolvedRoute[]): Lifespan[] {
  const targets = new Set(routes.map(({ handler }) => mountTargetOf(handler)));
  return [...targets].filter(isApp).map(
    (inner) =>
      async function* mountedApp() {
        const running = await inner.start();
        yield;
        await running.close();
      },
  );
}
