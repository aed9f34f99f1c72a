import {
  type AppConfig,
  type Connection,
  type HttpResponse,
  type Plugin,
  refuseUnknownOptions,
} from "../../index.ts";
import { inspected } from "./request.ts";
import { scriptRoutes, scriptTag } from "./scripts.ts";

export interface HtmxPluginOptions {
  /** Where to serve htmx and the extension, or `null` if you bundle them. Default: `/htmx`. */
  scriptsPath?: string | null;
}

/** Those that choose between a fragment and a page. */
const VARY = "HX-Request, HX-Request-Type, HX-Boosted, HX-Target, HX-History-Restore-Request";

/**
 * Serves htmx 4 from its npm package, with Alidade's extension, for the template helper
 * `htmxScripts()`. It also keeps caches from showing a fragment in place of a page.
 */
export class HtmxPlugin implements Plugin {
  readonly name = "htmx";

  readonly #scriptsPath: string | null;

  constructor(options: HtmxPluginOptions = {}) {
    refuseUnknownOptions("HtmxPlugin", options, ["scriptsPath"]);
    const { scriptsPath = "/htmx" } = options;
    this.#scriptsPath = scriptsPath;
  }

  onAppInit(config: AppConfig): void {
    config.beforeSend.push(varyOnHtmx);
    if (this.#scriptsPath === null) return;
    config.routes.push(scriptRoutes(this.#scriptsPath));
    config.templateHelpers = {
      htmxScripts:
        ({ app }) =>
        () =>
          scriptTag(app),
      ...config.templateHelpers,
    };
  }
}

function varyOnHtmx(response: HttpResponse, connection: Connection): void {
  if (inspected.has(connection)) response.headers.append("vary", VARY);
}
