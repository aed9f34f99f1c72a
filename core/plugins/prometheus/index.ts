export { PrometheusPlugin, type PrometheusOptions } from "./plugin.ts";
