export { type HtmxRequest, htmxRequest } from "./request.ts";
export { HtmxPlugin, type HtmxPluginOptions } from "./htmx-plugin.ts";
export { htmxReply, type HtmxReplyOptions } from "./reply.ts";
