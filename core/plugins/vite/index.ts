export { VitePlugin, type VitePluginOptions } from "./vite-plugin.ts";
