import { messageOf } from "../../testing/fuzz/fuzz-error.ts";
import type { FuzzFailure, FuzzProgress } from "../../testing/fuzz/report/report.ts";
import type { FuzzOptions } from "../../testing/fuzz/run/options.ts";
import type { Target } from "../../testing/transports/target.ts";
import { maskText } from "../secrets.ts";
import type { FuzzStatus } from "./subject.ts";

/** One run of the fuzzer at a time, whose progress can be asked for. */
export class Fuzzing {
  readonly #target: Target;
  readonly #options: FuzzOptions;
  #status: FuzzStatus = { running: false };
  #stop = new AbortController();
  #ended: Promise<unknown> | undefined;

  constructor(target: Target, options: FuzzOptions) {
    this.#target = target;
    this.#options = options;
  }

  start(operation: string | undefined): void {
    if (this.#status.running) throw new Error("The fuzzer is running already.");
    this.#status = { running: true };
    this.#stop = new AbortController();
    this.#ended = this.#run({
      focus: operation === undefined ? undefined : [operation],
      signal: this.#stop.signal,
      onProgress: (progress: FuzzProgress) => (this.#status = { running: true, progress }),
    }).then(
      (report) => (this.#status = { running: false, report }),
      (error: unknown) => (this.#status = { running: false, error: messageOf(error) }),
    );
  }

  async stop(): Promise<void> {
    this.#stop.abort();
    await this.#ended;
  }

  status(reveal: boolean): FuzzStatus {
    const { report } = this.#status;
    if (reveal || !report) return this.#status;
    return { ...this.#status, report: { ...report, failures: report.failures.map(masked) } };
  }

  async stillFails(token: string): Promise<boolean> {
    return !(await this.#run({ replay: token })).ok;
  }

  async #run(options: FuzzOptions) {
    const { fuzzApi } = await import("../../testing/fuzz/fuzz-api.ts");
    return fuzzApi(this.#target, { ...this.#options, ...options });
  }
}

/** The fuzzer masks the credentials that it was given, but not those that the server hands out. */
function masked(failure: FuzzFailure): FuzzFailure {
  return { ...failure, response: { ...failure.response, body: maskText(failure.response.body) } };
}
