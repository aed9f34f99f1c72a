export type { Snapshot } from "./snapshot/model.ts";
export { snapshot, type SnapshotOptions } from "./snapshot/snapshot.ts";
