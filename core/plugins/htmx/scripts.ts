import { createRequire } from "node:module";
import {
  type App,
  ConfigurationError,
  file,
  get,
  LocalFileSystem,
  NotFoundException,
  requirePeer,
  Router,
  SafeHtml,
} from "../../index.ts";

const ROUTE_NAME = "htmxScripts";
const EXTENSION = new URL("browser", import.meta.url);

/** The app's default file system may be a bucket, and these files are in node_modules. */
const fileSystem = new LocalFileSystem();

/** Serves htmx as `htmx.js`, and the extension's modules beside it. */
export function scriptRoutes(path: string): Router {
  const library = locateHtmx();
  const script = get("/{name}", { name: ROUTE_NAME }, ({ params: { name } }) => {
    if (name === "htmx.js") return file(library, { fileSystem });
    if (!name.endsWith(".js")) throw new NotFoundException();
    return file(name, { fileSystem, directory: EXTENSION });
  });
  // The names stay the same when a package is upgraded, so browsers must ask each time.
  return new Router({ path, routes: [script], cacheControl: "no-cache", includeInSchema: false });
}

export function scriptTag(app: App): SafeHtml {
  return SafeHtml.of`<script type="module" src="${app.urlFor(ROUTE_NAME, { name: "start.js" })}"></script>`;
}

function locateHtmx(): string {
  const { version } = requirePeer<{ version: string }>("htmx.org/package.json", "HtmxPlugin");
  if (!version.startsWith("4.")) {
    throw new ConfigurationError(
      `HtmxPlugin needs htmx 4, not ${version}. Install it: npm install htmx.org@4`,
    );
  }
  return createRequire(import.meta.url).resolve("htmx.org/dist/htmx.esm.min.js");
}
