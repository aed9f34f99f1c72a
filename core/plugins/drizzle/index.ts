export { DrizzlePlugin, type DrizzlePluginOptions } from "./plugin.ts";
export type { DrizzleSandbox } from "./sandbox.ts";
export { tableSchema } from "./table-schema.ts";
