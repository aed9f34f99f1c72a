export { DrizzlePlugin, type DrizzleOptions } from "./plugin.ts";
export type { Sandbox } from "./sandbox.ts";
export { tableSchema } from "./table-schema.ts";
