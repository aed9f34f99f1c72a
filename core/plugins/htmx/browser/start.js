// The entry for pages without a bundler.
// @ts-expect-error HtmxPlugin serves htmx under this name.
import htmx from "./htmx.js";
import { registerHtmxExtension } from "./extension.js";

registerHtmxExtension(htmx);
