import type { Api } from "./openapi/operation.ts";
import { readRecording, type Recording } from "./report/recording.ts";
import type { FuzzReport } from "./report/report.ts";
import { Campaign } from "./run/campaign.ts";
import { findApi, findBasePaths } from "./run/discovery.ts";
import { type FuzzOptions, settle } from "./run/options.ts";
import { type FuzzTarget, Target } from "./run/target.ts";

/**
 * Fuzzes an API against its OpenAPI document. It sends requests of every method, so it writes and
 * deletes data. Findings are in the report; it rejects only if the run cannot be made.
 */
export async function fuzzApi(target: FuzzTarget, options: FuzzOptions = {}): Promise<FuzzReport> {
  await using fuzzer = await Fuzzer.open(target, options);
  return await fuzzer.run();
}

/** A target, opened, with its document. It can be run more than once. */
export class Fuzzer implements AsyncDisposable {
  readonly api: Api;
  readonly #target: Target;
  readonly #options: FuzzOptions;

  static async open(given: FuzzTarget, options: FuzzOptions): Promise<Fuzzer> {
    const settings = settle(options);
    const target = await Target.open(given, settings);
    try {
      const api = await findApi(target, settings);
      target.basePathOf = await findBasePaths(target, api, settings);
      return new Fuzzer(api, target, { ...options, seed: settings.seed });
    } catch (error) {
      await target.close();
      throw error;
    }
  }

  private constructor(api: Api, target: Target, options: FuzzOptions) {
    this.api = api;
    this.#target = target;
    this.#options = options;
  }

  /** `words` are what a replay command needs besides the options, such as the app's file. */
  run(
    changes: Pick<FuzzOptions, "focus" | "shard" | "signal"> = {},
    words: readonly string[] = [],
  ): Promise<FuzzReport> {
    const options = { ...this.#options, ...changes };
    const recording = options.replay === undefined ? undefined : readRecording(options.replay);
    const settings = settle(recording ? replaying(recording, options) : options);
    const campaign = new Campaign(this.api, this.#target, settings, words);
    return recording ? campaign.replay(recording) : campaign.fuzz();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.#target.close();
  }
}

/** Checks that the run left out must not fail its replay, and a crash must not pass for a cure. */
function replaying({ check, strict }: Recording, options: FuzzOptions): FuzzOptions {
  const customChecks = options.customChecks?.filter(({ name }) => name === check);
  const only = { checks: [check, "server-error"], excludeChecks: [], customChecks };
  return { ...options, ...only, strict: options.strict ?? strict };
}
