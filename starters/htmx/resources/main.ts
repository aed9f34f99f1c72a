import { registerHtmxExtension } from "alidade/plugins/htmx/browser";
import htmx from "htmx.org";
import { route } from "./routes.ts";

registerHtmxExtension(htmx, { helpers: { route } });
