import type { MessagePort } from "node:worker_threads";
import type { PackedError } from "./errors.ts";

/** What the app's thread is started with. */
export interface Wiring {
  readonly port: MessagePort;
  /** A counter in shared memory. It goes up with each message, which wakes the test's thread. */
  readonly bell: Int32Array;
}

export type ToWorker = readonly [id: number, operation: string, args: readonly unknown[]];

export type FromWorker =
  | { readonly kind: "result"; readonly id: number; readonly value: unknown }
  | { readonly kind: "error"; readonly id: number; readonly error: PackedError }
  | { readonly kind: "stdout" | "stderr"; readonly chunk: string | Uint8Array }
  | { readonly kind: "exiting"; readonly stack: string }
  | UploadMessage;

/** A streamed body stays on the test's thread, and is asked for a chunk at a time. */
export interface UploadMessage {
  readonly kind: "pull" | "cancel";
  readonly upload: number;
}

/** From the supervisor. */
export type Obituary = { readonly crash: string } | { readonly exitCode: number };
