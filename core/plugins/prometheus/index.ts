export { PrometheusPlugin, type PrometheusPluginOptions } from "./plugin.ts";
