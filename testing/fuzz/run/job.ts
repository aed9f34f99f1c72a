import type { BuiltInCheck, CheckSettings, Inquiry, Suspicion } from "../checks/check.ts";
import { Chance } from "../generate/chance.ts";
import type { Api, Operation } from "../openapi/operation.ts";
import { refreshed } from "../phases/ordinary.ts";
import { type Case, caseOf, type Exchange, isRead } from "./case.ts";
import { isIncluded } from "./filters.ts";
import type { Findings } from "./findings.ts";
import type { Settings } from "./options.ts";
import { rerun } from "./rerun.ts";
import type { Sender } from "./sender.ts";
import { shrink } from "./shrink.ts";

/** Ends a job early. Its message, if any, is a warning for the report. */
export class Halt extends Error {}

/** What all the jobs of a run share. */
export interface Run {
  readonly api: Api;
  readonly settings: Settings;
  readonly sender: Sender;
  readonly findings: Findings;
  /** Called before each request. It throws `Halt` once the run is over. */
  checkIn(): void;
}

const MOST_TIMEOUTS = 3;
const MOST_STREAMS = 15;
const MOST_FAILED_SETUPS = 2;
const MOST_DOUBTS = 3;
/** If fresh names have not helped by then, the conflicts are about something else, such as stock. */
const MOST_VAIN_RETRIES = 20;

/** One independent piece of a run, with its own random stream and its own share of the time. */
export class Job {
  readonly api: Api;
  readonly settings: Settings;
  readonly chance: Chance;
  /** The last ordinary request that each operation accepted. */
  readonly accepted = new Map<Operation, Exchange>();
  readonly #run: Run;
  readonly #subject: Operation;
  readonly #checkSettings: CheckSettings;
  readonly #deadline: number;
  /** For experiments and shrinking, which must not shift the cases that follow. */
  readonly #aside: Chance;
  readonly #failedSetups = new Map<Operation, number>();
  readonly #doubts = new Map<string, number>();
  readonly #clashing = new Set<Operation>();
  readonly #vainRetries = new Map<Operation, number>();
  #hasSent = false;

  constructor(run: Run, subject: Operation, label: string, allowanceMs: number) {
    this.#run = run;
    this.#subject = subject;
    this.api = run.api;
    this.settings = run.settings;
    this.#checkSettings = { ...run.settings, api: run.api };
    this.chance = Chance.seeded(run.settings.seed, label);
    this.#aside = Chance.seeded(run.settings.seed, `${label} aside`);
    this.#deadline = performance.now() + allowanceMs;
  }

  mayCall(operation: Operation): boolean {
    return (
      operation.defect === undefined &&
      isIncluded(operation, this.settings) &&
      !this.#isStuck(operation)
    );
  }

  hasGivenUpOn(operation: Operation): boolean {
    return (
      (this.#failedSetups.get(operation) ?? 0) >=
      (this.accepted.has(operation) ? 5 : 1) * MOST_FAILED_SETUPS
    );
  }

  noteFailureOf(operation: Operation): void {
    this.#failedSetups.set(operation, (this.#failedSetups.get(operation) ?? 0) + 1);
  }

  /** Sends a case and checks the answer. After a conflict it tries once more with fresh names. */
  async test(sent: Case, earlier: readonly Exchange[]): Promise<Exchange | undefined> {
    // The boundary cases all start from one request, so they would all clash with the first.
    const isBoundToClash = sent.claim !== undefined && this.#clashing.has(sent.operation);
    const exchange = await this.send(isBoundToClash ? refreshed(sent, this.#aside) : sent, earlier);
    if (exchange) await this.examine(exchange);
    if (exchange?.response.status !== 409 || isRead(exchange.request.method)) return exchange;
    const retries = this.#vainRetries.get(sent.operation) ?? 0;
    if (retries >= MOST_VAIN_RETRIES && !this.#clashing.has(sent.operation)) return exchange;
    this.#vainRetries.set(sent.operation, retries + 1);
    const other = refreshed(sent, this.#aside);
    const second = other.input === sent.input ? undefined : await this.send(other, earlier);
    if (second) await this.examine(second);
    if (second && second.response.status !== 409) this.#clashing.add(sent.operation);
    return second ?? exchange;
  }

  /** Sends a case without checking the answer. */
  readonly send = (sent: Case, earlier: readonly Exchange[]): Promise<Exchange | undefined> => {
    this.#run.checkIn();
    if (this.#hasSent && performance.now() > this.#deadline)
      throw new Halt("its time ran out before all its cases were sent");
    const reason = this.#isStuck(sent.operation);
    if (reason && sent.operation === this.#subject) throw new Halt(reason);
    this.#hasSent = true;
    return reason ? Promise.resolve(undefined) : this.#run.sender.send(sent, earlier);
  };

  async examine(exchange: Exchange, shrinks = true): Promise<void> {
    for (const check of this.settings.checks) {
      const outcome = check.run(exchange, this.#checkSettings);
      if (outcome === undefined) continue;
      const suspicion = await outcome;
      if (suspicion) await this.#pursue(check, suspicion, exchange, shrinks);
    }
  }

  async #pursue(
    check: BuiltInCheck,
    suspicion: Suspicion,
    exchange: Exchange,
    shrinks: boolean,
  ): Promise<void> {
    const { findings } = this.#run;
    if (findings.merge(check.name, exchange, suspicion)) return;
    const key = `${check.name} ${exchange.operation.label} ${suspicion.cause}`;
    const doubts = this.#doubts.get(key) ?? 0;
    if (doubts >= MOST_DOUBTS) return;
    if (!(await this.#confirms(suspicion, exchange))) {
      this.#doubts.set(key, doubts + 1);
      return;
    }
    const finding = findings.add(check.name, exchange, suspicion);
    if (!shrinks || exchange.response.status === 0) return;
    await shrink(exchange, this.send, this.#aside, async (candidate) => {
      const again = await check.run(candidate, this.#checkSettings);
      if (again?.cause !== suspicion.cause || !(await this.#confirms(again, candidate)))
        return false;
      Object.assign(finding, { exchange: candidate, message: again.message });
      return true;
    });
  }

  async #confirms(suspicion: Suspicion, exchange: Exchange): Promise<boolean> {
    const inquiry: Inquiry = {
      chance: this.#aside,
      send: (changes) => this.send({ ...caseOf(exchange), ...changes }, []),
      retry: (changes, step = exchange) =>
        rerun([...exchange.earlier, exchange], this.send, this.#aside, { step, changes }),
    };
    return (await suspicion.confirm?.(inquiry)) ?? true;
  }

  /** Why an operation costs too much to go on with, if it does. */
  #isStuck(operation: Operation): string | undefined {
    const { timeouts, streams, requests } = this.#run.sender.tallyOf(operation);
    if (timeouts >= (timeouts === requests ? 2 : MOST_TIMEOUTS))
      return `it was left after ${timeouts} requests got no answer`;
    return streams >= MOST_STREAMS
      ? `only the start of ${streams} of its streams was read`
      : undefined;
  }
}
