import type { FuzzOptions } from "../../testing/fuzz/index.ts";
import { UsageError } from "../usage-error.ts";

type Shared =
  | "seed"
  | "runs"
  | "strict"
  | "shard"
  | "phases"
  | "checks"
  | "excludeChecks"
  | "query"
  | "basePath"
  | "allowRemote"
  | "concurrency"
  | "rateLimit"
  | "timeoutMs"
  | "include"
  | "exclude";

/** The options of `alidade fuzz`, as parsed. The fuzzer itself checks the names in them. */
export interface FuzzFlags extends Pick<FuzzOptions, Shared> {
  schema?: string;
  replay?: string;
  dto?: boolean;
  header?: Record<string, string>;
  hooks?: string;
  maxTime?: number;
  maxResponseTimeMs?: number;
  json?: boolean;
  junit?: string;
  saveTests?: string;
}

export function optionsFrom(flags: FuzzFlags): FuzzOptions {
  const {
    header,
    maxTime,
    maxResponseTimeMs,
    dto: _dto,
    hooks: _hooks,
    json: _json,
    junit: _junit,
    saveTests: _saveTests,
    ...shared
  } = flags;
  if (flags.shard !== undefined && flags.seed === undefined) {
    throw new UsageError(
      "--shard needs --seed, the same for every part, for the parts to add up to one run.",
    );
  }
  return {
    ...shared,
    headers: header,
    maxTimeMs: maxTime && maxTime * 1000,
    maxResponseMs: maxResponseTimeMs,
  };
}
