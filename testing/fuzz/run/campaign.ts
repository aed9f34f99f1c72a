import { remember } from "../../../core/memo.ts";
import { FuzzError, messageOf } from "../fuzz-error.ts";
import type { Api, Operation } from "../openapi/operation.ts";
import { failureOf, operationReport } from "../report/assemble.ts";
import { type Recording, stepsOf } from "../report/recording.ts";
import { replayCommand } from "../report/replay-command.ts";
import type { FuzzReport } from "../report/report.ts";
import { selectOperations } from "./filters.ts";
import { Findings } from "./findings.ts";
import { Halt, Job, type Run } from "./job.ts";
import type { Settings } from "./options.ts";
import { rerun } from "./rerun.ts";
import { obstacleTo, schedule, type Task } from "./schedule.ts";
import { Sender } from "./sender.ts";
import type { Target } from "./target.ts";

const DEFAULT_ALLOWANCE_MS = 60_000;
const PROGRESS_INTERVAL_MS = 80;
const MOST_BROKEN_IN_A_ROW = 5;

/** One run of the fuzzer against one target, from its first request to its report. */
export class Campaign implements Run {
  readonly api: Api;
  readonly settings: Settings;
  readonly sender: Sender;
  readonly findings = new Findings();
  readonly #target: Target;
  readonly #words: readonly string[];
  readonly #started = performance.now();
  readonly #notes = new Map<Operation, string[]>();
  readonly #obstacles = new Map<Operation, string | undefined>();
  readonly #progress = { done: 0, total: 0, current: "", toldAt: 0 };
  #failure: { error: unknown } | undefined;

  constructor(api: Api, target: Target, settings: Settings, words: readonly string[]) {
    this.api = api;
    this.settings = settings;
    this.sender = new Sender(api, target, settings);
    this.#target = target;
    this.#words = words;
  }

  async fuzz(): Promise<FuzzReport> {
    const operations = selectOperations(this.api.operations, this.settings);
    const stages = schedule(this.api, operations, this.settings);
    this.#progress.total = stages.flatMap(({ tasks }) => tasks).length;
    await this.sender.authenticate();
    for (const { tasks, isExclusive } of stages) {
      const queue = tasks.values();
      const lanes = isExclusive ? 1 : this.settings.concurrency;
      const work = async () => {
        for (const task of queue) await this.#perform(task, lanes);
      };
      await Promise.all(Array.from({ length: Math.min(lanes, tasks.length) }, work));
      if (this.#failure) throw this.#failure.error;
    }
    return this.#report(operations);
  }

  async replay(recording: Recording): Promise<FuzzReport> {
    const steps = stepsOf(recording, this.api);
    const last = steps.at(-1);
    if (!last) throw new FuzzError("Cannot replay: the recording has no steps.");
    await this.sender.authenticate();
    const job = new Job(this, last.operation, "replay", Infinity);
    const exchange = await rerun(steps, job.send, job.chance);
    // A replay that never reaches the fault must not pass for proof that it is mended.
    if (!exchange)
      throw new FuzzError(
        "Cannot replay: a request that sets the case up failed. Does it need credentials?",
      );
    const { status } = exchange.response;
    if ((status === 401 || status === 403) && status !== last.response.status && !last.twist) {
      throw new FuzzError(
        `Cannot replay: the server answered ${status}. Give the same credentials as before.`,
      );
    }
    await job.examine(exchange, false);
    return this.#report([last.operation]);
  }

  checkIn(): void {
    if (this.#ending() !== undefined) throw new Halt(this.#ending());
    if (performance.now() - this.#progress.toldAt > PROGRESS_INTERVAL_MS) this.#tellProgress();
  }

  /** Why the run is over, if it is. */
  #ending(): string | undefined {
    if (this.settings.signal?.aborted || this.#failure) return "the run was interrupted";
    if (this.sender.brokenInARow >= MOST_BROKEN_IN_A_ROW) return "the server stopped answering";
    return this.#remainingMs() <= 0 ? "the time ran out" : undefined;
  }

  #remainingMs(): number {
    return this.settings.maxTimeMs - (performance.now() - this.#started);
  }

  async #perform(task: Task, lanes: number): Promise<void> {
    const { operation, label } = task;
    const progress = this.#progress;
    progress.current = operation.label;
    const share = (this.#remainingMs() * lanes) / (progress.total - progress.done);
    try {
      this.checkIn();
      this.#tellProgress();
      if (!this.#obstacles.has(operation)) this.#obstacles.set(operation, obstacleTo(operation));
      if (this.#obstacles.get(operation) === undefined) {
        await task.perform(
          new Job(this, operation, label, Number.isFinite(share) ? share : DEFAULT_ALLOWANCE_MS),
        );
      }
    } catch (error) {
      // A hook's or an option's fault is the user's to see. Anything else costs only this operation.
      if (error instanceof FuzzError) this.#failure ??= { error };
      const reason =
        error instanceof Halt
          ? error.message
          : (this.#ending() ?? `the fuzzer failed on it: ${messageOf(error)}`);
      remember(this.#notes, operation, () => []).push(reason);
    }
    progress.done++;
    this.#tellProgress();
  }

  #tellProgress(): void {
    const { done, total, current } = this.#progress;
    this.#progress.toldAt = performance.now();
    this.settings.onProgress?.({
      done,
      total,
      current,
      requests: this.sender.requests,
      failures: this.findings.all.length,
    });
  }

  #report(selected: readonly Operation[]): FuzzReport {
    const { seed, strict, signal } = this.settings;
    const { credentials, requests } = this.sender;
    const { origin, basePathOf, url } = this.#target;
    const command = replayCommand(
      [...(url === undefined ? [] : [url]), ...this.#words],
      this.settings,
      credentials,
    );
    const where = {
      origin,
      basePathOf,
      command,
      strict,
      credentials,
      app: this.#target.client.app,
    };
    const failures = this.findings.all.map((finding) => failureOf(finding, where));
    const operations = selected.map((operation) => {
      const notes = this.#notes.get(operation) ?? [];
      return operationReport(
        operation,
        this.sender.tallyOf(operation),
        notes,
        this.#obstacles.get(operation) ?? notes[0],
      );
    });
    const warnings = [
      ...this.api.warnings,
      ...(this.api.operations.length === 0 ? ["The document has no operations."] : []),
      ...operations.flatMap(({ method, path, warnings: own }) =>
        own.map((warning) => `${method} ${path}: ${warning}`),
      ),
    ];
    const elapsedMs = Math.round(performance.now() - this.#started);
    const interrupted = signal?.aborted ?? false;
    return {
      format: 1,
      ok: failures.length === 0,
      seed,
      requests,
      elapsedMs,
      interrupted,
      operations,
      failures,
      warnings,
    };
  }
}
