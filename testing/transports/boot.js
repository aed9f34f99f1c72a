// The first file of a worker or a subprocess. It is plain JavaScript, since nothing that could load
// TypeScript has been set up there yet. Only a checkout needs that: the package's entries are built.
import { isMainThread, workerData } from "node:worker_threads";

const entry = isMainThread ? process.argv.pop() : workerData.entry;
if (entry.endsWith(".ts")) (await import("tsx/esm/api")).register({ tsconfig: false });
await import(entry);
