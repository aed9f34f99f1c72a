import { randomInt } from "node:crypto";
import type { Awaitable } from "../../../core/awaitable.ts";
import type { AsyncTestClient } from "../../client/async-client.ts";
import type { CheckedExchange } from "../checks/check.ts";
import { type CheckSelection, selectChecks } from "../checks/selection.ts";
import { FuzzError, refuseUnknown } from "../fuzz-error.ts";
import type { DocumentSource } from "../openapi/load.ts";
import type { Recording } from "../report/recording.ts";
import type { FuzzProgress } from "../report/report.ts";
import type { Json } from "../schema/json.ts";
import type { OperationFilter } from "./filters.ts";

export const PHASES = ["examples", "boundaries", "random", "stateful"] as const;
export type Phase = (typeof PHASES)[number];

type Fields = Readonly<Record<string, string | undefined>>;

/** A request's values, before they are serialised. */
export interface CaseInput {
  path?: Record<string, Json>;
  query?: Record<string, Json>;
  header?: Record<string, Json>;
  cookie?: Record<string, Json>;
  body?: Json;
}

export interface FuzzOptions extends CheckSelection {
  /** The OpenAPI document. Default: an App's own, or else one that the target serves at a usual path. */
  schema?: DocumentSource | undefined;
  /** Default: random, and given in the report. */
  seed?: number | undefined;
  /** Random cases for each operation; the other phases grow with it. Default: 100. */
  runs?: number | undefined;
  /** Default: all. */
  phases?: readonly Phase[] | undefined;
  /** Also report what sensible servers do: converted types, ignored properties, undocumented refusals. */
  strict?: boolean | undefined;

  /** Only these operations get any request. */
  include?: readonly OperationFilter[] | undefined;
  /** These operations get no request. */
  exclude?: readonly OperationFilter[] | undefined;
  /** Only these are fuzzed. Other included operations are still called to get real ids. */
  focus?: readonly OperationFilter[] | undefined;
  /** `"2/4"` runs the second of four parts. Give each part the same seed. */
  shard?: `${number}/${number}` | undefined;

  /** Sent with every request. */
  headers?: Fields | undefined;
  /** Added to every URL, for an API key that goes there. */
  query?: Fields | undefined;
  /** Gives headers to send. It is called at the start, and again when a 401 suggests that they expired. */
  auth?: ((client: AsyncTestClient) => Awaitable<Fields | void>) | undefined;
  /** May change `input` in place. Returning `false` drops the case. */
  beforeCase?:
    | ((input: CaseInput, operation: CheckedExchange["operation"]) => Awaitable<boolean | void>)
    | undefined;
  /** What comes before the document's paths. Default: the path of its first server, if the target uses it. */
  basePath?: string | undefined;
  /** Allows a target that is not on this machine. */
  allowRemote?: boolean | undefined;

  /** For the whole run, shared among the operations. Default: 60 s for each. */
  maxTimeMs?: number | undefined;
  /** For one request. Default: 5,000. */
  timeoutMs?: number | undefined;
  /** The limit of the `response-time` check. Default: 1,000. */
  maxResponseMs?: number | undefined;
  /** How many operations are fuzzed at once. Default: 1. */
  concurrency?: number | undefined;
  /** The most requests in a second. Default: no limit. */
  rateLimit?: number | undefined;
  /** Ends the run early. The report then holds what was found so far. */
  signal?: AbortSignal | undefined;
  onProgress?: ((progress: FuzzProgress) => void) | undefined;

  /** Runs only the case of one finding: its `token`, or the recording in a saved test. */
  replay?: string | Recording | undefined;
}

const OPTION_NAMES = Object.keys({
  schema: 0,
  seed: 0,
  runs: 0,
  phases: 0,
  strict: 0,
  checks: 0,
  excludeChecks: 0,
  customChecks: 0,
  include: 0,
  exclude: 0,
  focus: 0,
  shard: 0,
  headers: 0,
  query: 0,
  auth: 0,
  beforeCase: 0,
  basePath: 0,
  allowRemote: 0,
  maxTimeMs: 0,
  timeoutMs: 0,
  maxResponseMs: 0,
  concurrency: 0,
  rateLimit: 0,
  signal: 0,
  onProgress: 0,
  replay: 0,
} satisfies Record<keyof FuzzOptions, 0>);

export type Settings = ReturnType<typeof settle>;

/** Checks the options and fills in the defaults. */
export function settle(options: FuzzOptions) {
  refuseUnknown("option", Object.keys(options), OPTION_NAMES);
  refuseUnknown("phase", options.phases ?? [], PHASES);
  return {
    ...options,
    seed: seedFrom(options.seed),
    runs: wholeNumber("runs", options.runs ?? 100, 0),
    phases: options.phases ?? PHASES,
    strict: options.strict ?? false,
    checks: selectChecks(options),
    maxTimeMs: positive("maxTimeMs", options.maxTimeMs ?? Infinity),
    timeoutMs: positive(
      "timeoutMs",
      options.timeoutMs ?? Math.max(5000, 2 * (options.maxResponseMs ?? 0)),
    ),
    maxResponseMs: positive("maxResponseMs", options.maxResponseMs ?? 1000),
    concurrency: wholeNumber("concurrency", options.concurrency ?? 1, 1),
    rateLimit: positive("rateLimit", options.rateLimit ?? Infinity),
  };
}

export function seedFrom(seed: number | undefined): number {
  if (seed === undefined || Number.isSafeInteger(seed)) return seed ?? randomInt(1_000_000);
  throw new FuzzError(`seed must be a whole number, not ${seed}`);
}

export function wholeNumber(name: string, value: number, least: number): number {
  if (Number.isInteger(value) && value >= least) return value;
  throw new FuzzError(`${name} must be a whole number from ${least}, not ${value}`);
}

function positive(name: string, value: number): number {
  if (value > 0) return value;
  throw new FuzzError(`${name} must be above 0, not ${value}`);
}
