import type { FuzzProgress, FuzzReport } from "../../testing/fuzz/report/report.ts";
import type { Trace } from "../../testing/trace/trace.ts";
import type { EntrySummary, Outline, Preview, Snapshot, StoreSummary } from "../snapshot/model.ts";
import type { KeyPage } from "../snapshot/stores.ts";

interface Revealing {
  reveal: boolean;
}

/**
 * What the inspector looks at. It lives in the app's process and the TUI in another, so each
 * method takes one JSON object and gives JSON.
 */
export interface Subject {
  about(): Promise<About>;
  snapshot(query: Revealing): Promise<Snapshot>;
  outline(query: Revealing): Promise<Outline>;

  state(query: Revealing): Promise<Snapshot["state"]>;
  stores(): Promise<StoreSummary[]>;
  keys(query: KeysQuery): Promise<KeyPage>;
  /** Those of the keys that are still there. */
  entries(query: { store: string; keys: readonly string[] }): Promise<EntrySummary[]>;
  value(query: { store: string; key: string } & Revealing): Promise<Preview | undefined>;
  deleteKey(query: { store: string; key: string }): Promise<void>;

  /** A valid request as text to edit. `route` is an index into the outline's routes. */
  example(query: { route: number }): Promise<string>;
  /** Gives the request's id. The response may still be on its way. */
  send(query: { draft: string }): Promise<number>;
  /** Newest first. */
  requests(query: Revealing): Promise<RequestSummary[]>;
  request(query: { id: number } & Revealing): Promise<RequestDetail | undefined>;
  /** A past request as text to edit, with its secrets. */
  redraft(query: { id: number }): Promise<string>;

  /** Begins a run, on one operation or on all. */
  startFuzzing(query: { operation?: string | undefined }): Promise<void>;
  stopFuzzing(): Promise<void>;
  fuzzing(query: Revealing): Promise<FuzzStatus>;
  /** Runs one finding's case again, and says whether it still fails. */
  replay(query: { token: string }): Promise<boolean>;

  /** The lines that followed the first `after`, as far as they are kept. */
  logs(query: { after: number }): Promise<{ lines: string[]; total: number }>;
}

export interface About {
  /** `file[:export]` or a URL. */
  readonly reference: string;
  /** Where it is served, when that is by `alidade run --inspect`. */
  readonly servedAt?: string | undefined;
}

export interface KeysQuery {
  store: string;
  limit: number;
  prefix?: string | undefined;
  cursor?: string | undefined;
}

export interface RequestSummary {
  readonly id: number;
  /** Milliseconds since 1970. */
  readonly at: number;
  readonly from: "inspector" | "client";
  readonly method: string;
  readonly url: string;
  readonly status?: number | undefined;
  /** Absent until it has ended. */
  readonly durationMs?: number | undefined;
}

export interface Message {
  readonly headers: readonly (readonly [name: string, value: string])[];
  readonly body?: Preview | undefined;
  /** Why the body is missing or incomplete. */
  readonly note?: string | undefined;
}

export interface RequestDetail extends RequestSummary {
  readonly request: Message;
  readonly response?: Message | undefined;
  readonly trace?: Trace | undefined;
  /** A fault of the server's, with its stack, or why there was no answer. */
  readonly error?: string | undefined;
  readonly curl: string;
  readonly test: string;
}

export interface FuzzStatus {
  readonly running: boolean;
  readonly progress?: FuzzProgress | undefined;
  readonly report?: FuzzReport | undefined;
  /** Why the run could not be made. */
  readonly error?: string | undefined;
}
