import { registerHtmxExtension } from "alidade/plugins/htmx/browser";
import htmx from "htmx.org/dist/htmx.esm.js";
import { route } from "./routes.ts";

registerHtmxExtension(htmx, { helpers: { route } });
