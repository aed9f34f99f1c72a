import { causeAt } from "../checks/check.ts";
import { FULL, MINIMAL } from "../generate/drawing.ts";
import type { Operation } from "../openapi/operation.ts";
import { type Case, caseOf, type Exchange, isRead, isSuccess } from "../run/case.ts";
import type { Job } from "../run/job.ts";
import type { Phase } from "../run/options.ts";
import { consumersOf, readerOf, readingBeside } from "../state/relations.ts";
import { Scene } from "../state/scene.ts";
import { writableBodies } from "../wire/input.ts";
import { boundaryCases } from "./boundaries.ts";
import { exampleCases } from "./examples.ts";
import { drawCase, plainCase } from "./ordinary.ts";
import { otherMethodCases, twistedCases } from "./protocol.ts";
import { randomCases } from "./random.ts";
import { readOnlyCases } from "./read-only.ts";
import { fuzzDeletion, read } from "./sequences.ts";

/** A collection is listed after this many creations, until its list grows long. */
const CREATIONS_PER_LISTING = 20;
const LONG_LIST_BYTES = 200_000;
/** The share of random cases that keep their made-up ids. */
const UNKNOWN_ID_SHARE = 0.15;
/** After this many fresh starts in a row, the resources are not what is in the way. */
const MOST_BLOCKAGES = 6;
/** What cases only read or refer to is made anew this often, for variety and before it runs out. */
const CASES_PER_SCENE = 25;

/** Takes one operation through the phases. It makes what it needs, so it can run alone or in any shard. */
export class OperationFuzzer {
  readonly #job: Job;
  readonly #operation: Operation;
  readonly #isStateful: boolean;
  #uses = 0;
  #blockages = 0;
  #scene: Scene | undefined;
  #unlisted: Exchange[] | undefined = [];

  constructor(job: Job, operation: Operation) {
    this.#job = job;
    this.#operation = operation;
    this.#isStateful = job.settings.phases.includes("stateful");
  }

  async run(): Promise<void> {
    const [job, operation] = [this.#job, this.#operation];
    const { chance, api } = job;
    const { phases, runs, strict } = job.settings;
    const has = (phase: Phase) => phases.includes(phase);
    if (has("examples")) {
      for (const sent of exampleCases(operation, chance)) await job.test(sent, []);
    }
    if (this.#isStateful && operation.method === "DELETE") await fuzzDeletion(job, operation);
    if (has("boundaries")) {
      const { bases, isAccepted } = await this.#bases();
      // Clients retry, and a second creation is where a unique key first objects.
      if (bases[0] && isAccepted && operation.method === "POST")
        await this.#try({ ...bases[0], twist: { kind: "repeat" } });
      for (const sent of bases.slice(0, 1).flatMap((base) => twistedCases(base, strict)))
        await this.#try(sent);
      for (const sent of bases.slice(0, 1).flatMap((base) => otherMethodCases(api, base)))
        await this.#try(sent);
      const full = drawCase(operation, chance, FULL);
      for (const base of [...bases.slice(0, 1), ...(full ? [full] : [])]) {
        for (const sent of readOnlyCases(base, chance)) await this.#try(sent);
      }
      for (const base of bases)
        for (const sent of boundaryCases(base, chance, runs)) await this.#try(sent);
    }
    if (has("random")) {
      for (const sent of randomCases(operation, chance, runs)) {
        if (chance.happens(UNKNOWN_ID_SHARE)) await job.test(sent, []);
        else await this.#try(sent);
      }
    }
    await this.#list();
  }

  /** The least request that the server accepts, for each kind of body; failing that, any valid one. */
  async #bases(): Promise<{ bases: Case[]; isAccepted: boolean }> {
    const [job, operation] = [this.#job, this.#operation];
    const bodies = writableBodies(operation);
    const bases = (bodies.length > 0 ? bodies.slice(0, 3) : [undefined]).flatMap(
      (content) => drawCase(operation, job.chance, MINIMAL, content) ?? [],
    );
    const [first] = bases;
    const outcome = first && (await this.#try(first));
    if (!outcome || ![400, 409, 422, 500].includes(outcome.response.status))
      return { bases, isAccepted: outcome !== undefined && isSuccess(outcome) };
    const accepted = await (await this.#currentScene()).fork().achieve(operation);
    this.#scene = undefined;
    if (accepted) bases[0] = { ...caseOf(accepted), bindings: [] };
    return { bases, isAccepted: accepted !== undefined };
  }

  async #currentScene(): Promise<Scene> {
    if (this.#scene) return this.#scene;
    const [job, operation] = [this.#job, this.#operation];
    const scene = new Scene(job);
    if (this.#isStateful) {
      await scene.prepare(operation);
      // An empty list would hide what is wrong with its items and filters.
      const filler = job.api.operations.find(
        (each) => each.method === "POST" && readingBeside(job.api, each) === operation,
      );
      for (let count = 0; filler && count < 3; count++) await scene.achieve(filler);
    }
    this.#uses = 0;
    return (this.#scene = scene);
  }

  /** Each write gets a resource of its own to change, so that it does not depend on the last. */
  async #try(sent: Case): Promise<Exchange | undefined> {
    const scene = await this.#currentScene();
    const exchange = await scene.try(sent);
    if (!exchange || !this.#isStateful || exchange.twist?.kind === "method") return exchange;
    const { method } = exchange.request;
    const isWrite = isSuccess(exchange) && !isRead(method);
    const isRenewable =
      scene.steps.every(({ operation }) => !this.#job.hasGivenUpOn(operation)) &&
      (method === "DELETE" || scene.steps.some(({ request }) => !isRead(request.method)));
    if (isSuccess(exchange)) this.#blockages = 0;
    const isBlocked = isBlockedByItsResources(exchange) && this.#blockages++ < MOST_BLOCKAGES;
    if (isRenewable && (isBlocked || ++this.#uses >= CASES_PER_SCENE)) this.#scene = undefined;
    else if (isRenewable && isWrite) this.#scene = await this.#without(exchange);
    if (isRenewable && isBlocked) return this.#try(sent);
    if (isWrite && !exchange.twist && method !== "DELETE") await this.#readBack(scene, exchange);
    return exchange;
  }

  /** The scene with a new resource in place of the one that a write was addressed to. */
  async #without(write: Exchange): Promise<Scene> {
    const changed =
      write.bindings
        ?.filter(({ at }) => at[0] === "path")
        .map(({ from }) => write.earlier.indexOf(from)) ?? [];
    const scene = new Scene(
      this.#job,
      write.earlier.slice(0, Math.min(write.earlier.length, ...changed)),
    );
    if (changed.length > 0) await scene.prepare(this.#operation);
    return scene;
  }

  /** A value that is stored without complaint may still break whatever reads it. */
  async #readBack(scene: Scene, write: Exchange): Promise<void> {
    const [job, operation] = [this.#job, this.#operation];
    // What comes of invalid input is the fault of whatever let it in.
    if (write.claim?.kind === "broken") return;
    const isCreation = operation.method === "POST";
    const source = isCreation ? operation : scene.steps.at(-1)?.operation;
    const own = isCreation ? readerOf(job.api, operation) : readingBeside(job.api, operation);
    const others = source
      ? consumersOf(job.api, source).filter(
          (each) => each.method === "GET" && each !== own && each.path.includes("{"),
        )
      : [];
    for (const reading of [own, ...job.chance.shuffled(others).slice(0, 2)]) {
      const after = scene.fork();
      after.keep(write);
      await read(job, after, reading);
    }
    if (isCreation && (this.#unlisted?.push(write) ?? 0) >= CREATIONS_PER_LISTING)
      await this.#list();
  }

  async #list(): Promise<void> {
    const job = this.#job;
    const writes = this.#unlisted?.splice(0) ?? [];
    const listing = readingBeside(job.api, this.#operation);
    const sent =
      listing && writes.length > 0 && job.mayCall(listing)
        ? plainCase(listing, job.chance)
        : undefined;
    if (!sent) return;
    const steps = new Set(writes.flatMap((write) => [...write.earlier, write]));
    const exchange = await new Scene(job, [...steps]).try(sent);
    if (exchange && exchange.response.body.length > LONG_LIST_BYTES) this.#unlisted = undefined;
  }
}

/** Whether other resources might fare better: the book may be out of stock, the order already paid. */
function isBlockedByItsResources({ response, claim, bindings = [] }: Exchange): boolean {
  const isAboutAnId =
    claim !== undefined && (claim.at[0] === "path" || /ids?$/i.test(causeAt(claim.at)));
  return bindings.length > 0 && !isAboutAnId && [404, 409].includes(response.status);
}
