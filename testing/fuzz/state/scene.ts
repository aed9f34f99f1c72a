import type { Operation } from "../openapi/operation.ts";
import { ordinaryCases } from "../phases/ordinary.ts";
import { type Binding, type Case, type Exchange, isSuccess, type Want } from "../run/case.ts";
import type { Job } from "../run/job.ts";
import { childrenOf, type Json, type Path, startsWith, withValueAt } from "../schema/json.ts";
import { ANYTHING } from "../schema/schema.ts";
import { schemaAt } from "../schema/shape.ts";
import { inputSchema } from "../wire/input.ts";
import { extract } from "./extract.ts";
import { type Need, needsOf } from "./relations.ts";

const DEEPEST_CHAIN = 5;

/** A series of requests that build on one another: each gets its ids from those before. */
export class Scene {
  readonly #job: Job;
  #steps: readonly Exchange[];

  constructor(job: Job, steps: readonly Exchange[] = []) {
    this.#job = job;
    this.#steps = steps;
  }

  get steps(): readonly Exchange[] {
    return this.#steps;
  }

  /** A scene that goes on from here without affecting this one. */
  fork(): Scene {
    return new Scene(this.#job, this.#steps);
  }

  /** Creates or looks up what an operation refers to, as far as the server allows. */
  async prepare(operation: Operation, underway: readonly Operation[] = []): Promise<void> {
    const chain = [...underway, operation];
    if (chain.length > DEEPEST_CHAIN) return;
    const met = new Set<string>();
    for (const need of needsOf(this.#job.api, operation)) {
      const isMet = () => need.some(({ wants: [first] }) => met.has(String(first?.target)));
      const note = () => this.#supplied(need).forEach(({ target }) => met.add(String(target)));
      note();
      for (const { producer } of need) {
        if (isMet() || chain.includes(producer) || this.#latest(producer)) continue;
        await this.achieve(producer, chain);
        note();
      }
    }
  }

  /** Tries ordinary requests until one is accepted, and adds that one to the scene. */
  async achieve(
    operation: Operation,
    underway: readonly Operation[] = [],
  ): Promise<Exchange | undefined> {
    const job = this.#job;
    if (!job.mayCall(operation) || job.hasGivenUpOn(operation)) return undefined;
    await this.prepare(operation, underway);
    for (const attempt of ordinaryCases(operation, job.chance, job.accepted.get(operation))) {
      const exchange = await this.try(attempt);
      if (exchange && isSuccess(exchange)) {
        job.accepted.set(operation, exchange);
        return this.keep(exchange);
      }
      if (exchange && [0, 401, 403, 429].includes(exchange.response.status)) break;
    }
    job.noteFailureOf(operation);
    return undefined;
  }

  /** Sends a case with real ids in it, and checks the answer. The scene stays as it is. */
  try(sent: Case): Promise<Exchange | undefined> {
    return this.#job.test(this.#bind(sent), this.#steps);
  }

  /** Sends a case as the scene's next step. */
  async play(sent: Case): Promise<Exchange | undefined> {
    const exchange = await this.try(sent);
    return exchange && this.keep(exchange);
  }

  keep(exchange: Exchange): Exchange {
    this.#steps = [...this.#steps, exchange];
    return exchange;
  }

  #latest(producer: Operation): Exchange | undefined {
    return this.#steps.findLast((step) => step.operation === producer && isSuccess(step));
  }

  #supplied(need: Need): { target: Path | string; want: Want; from: Exchange }[] {
    for (const { producer, wants } of need) {
      const from = this.#latest(producer);
      if (from && wants.every(({ want }) => extract(from, want, ANYTHING) !== undefined)) {
        return wants.map(({ target, want }) => ({ target, want, from }));
      }
    }
    return [];
  }

  /** The place that the case is about keeps its own value. */
  #bind(sent: Case): Case {
    const { operation, content, claim, twist } = sent;
    const needs = needsOf(this.#job.api, operation);
    if (this.#steps.length === 0 || needs.length === 0) return sent;
    const bindings: Binding[] = [];
    let { input } = sent;
    for (const { target, want, from } of needs.flatMap((need) => this.#supplied(need))) {
      const places = typeof target === "string" ? placesNamed(target, input) : [target];
      for (const at of places) {
        const isUnderTest =
          (claim && startsWith(claim.at, at)) ||
          (claim?.keyword === "type" && startsWith(at, claim.at));
        if (isUnderTest || bindings.some((binding) => startsWith(binding.at, at))) continue;
        const value = extract(from, want, schemaAt(inputSchema(operation, content), input, at));
        if (value === undefined) continue;
        input = withValueAt(input, at, value);
        bindings.push({ at, from, want });
      }
    }
    return { operation, content, input, claim, twist, bindings };
  }
}

/** Where an input holds a scalar under a name, or a list of them. The path's own are bound by place. */
function placesNamed(name: string, value: Json, at: Path = [], isNamed = false): Path[] {
  if (typeof value !== "object") return isNamed ? [at] : [];
  const places: Path[] = [];
  for (const [key, child] of childrenOf(value)) {
    const isChildNamed = typeof key === "string" ? key === name : isNamed;
    const mayHold =
      (isChildNamed || typeof child === "object") && (at.length > 0 || key !== "path");
    if (mayHold) places.push(...placesNamed(name, child, [...at, key], isChildNamed));
  }
  return places;
}
