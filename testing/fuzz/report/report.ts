import type { FuzzResponse } from "../run/case.ts";
import type { FuzzRequest } from "../wire/request.ts";

/** One fault, with the simplest request that was found to show it. Credentials are masked. */
export interface FuzzFailure {
  readonly check: string;
  /** In capitals. */
  readonly method: string;
  /** As in the document. */
  readonly path: string;
  readonly message: string;
  readonly request: FuzzRequest;
  readonly response: FuzzResponse;
  /** The server's stack, when it runs in this process. */
  readonly stack?: string;
  /** The file and line of the handler, for an Alidade App. */
  readonly handler?: string;
  /** The requests that led up to it, oldest first. */
  readonly steps: readonly {
    readonly request: FuzzRequest;
    readonly status: number;
    readonly curl: string;
  }[];
  readonly curl: string;
  /** A command that runs just this case. */
  readonly replay: string;
  /** The case itself, for the `replay` option. */
  readonly token: string;
  /** How many requests showed it. */
  readonly count: number;
}

export interface OperationReport {
  readonly method: string;
  readonly path: string;
  readonly requests: number;
  /** How often each status was seen. `0` stands for no answer. */
  readonly statuses: Readonly<Record<string, number>>;
  /** Why it got no request. */
  readonly skipped?: string;
  /** Why its result says less than it seems to. */
  readonly warnings: readonly string[];
}

export interface FuzzReport {
  /** The version of this format. */
  readonly format: 1;
  /** Whether nothing was found. */
  readonly ok: boolean;
  readonly seed: number;
  readonly requests: number;
  readonly elapsedMs: number;
  /** Whether a signal ended the run early. */
  readonly interrupted: boolean;
  readonly operations: readonly OperationReport[];
  readonly failures: readonly FuzzFailure[];
  /** Every warning, those of the operations included. */
  readonly warnings: readonly string[];
}

export interface FuzzProgress {
  /** Jobs finished, and in all. An operation is one job, and its sequences another. */
  readonly done: number;
  readonly total: number;
  readonly requests: number;
  /** The operation in hand, as `GET /books`. */
  readonly current: string;
  /** How many findings there are so far. */
  readonly failures: number;
}
