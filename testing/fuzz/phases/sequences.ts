import { anyMood } from "../generate/drawing.ts";
import type { Operation } from "../openapi/operation.ts";
import { skeletonOf } from "../openapi/path-template.ts";
import { caseOf, isRead, isSuccess } from "../run/case.ts";
import type { Job } from "../run/job.ts";
import { consumersOf, readerOf, readingBeside } from "../state/relations.ts";
import { Scene } from "../state/scene.ts";
import { drawCase, plainCase } from "./ordinary.ts";

const RUNS_PER_SEQUENCE = 4;
const LONGEST_SEQUENCE = 8;

/** Creates a resource, then uses it: every pair of changes in both orders, and then at random. */
export async function fuzzSequences(job: Job, producer: Operation, runs: number): Promise<void> {
  const { api, chance } = job;
  const usersOf = (operation: Operation) =>
    consumersOf(api, operation).filter((each) => job.mayCall(each));
  const users = usersOf(producer);
  if (users.length === 0) return;
  const changes = users.filter(({ method }) => !isRead(method));
  const pairs = changes.flatMap((first) => changes.map((second) => [first, second] as const));
  const readings = [
    readerOf(api, producer),
    ...users.filter(({ method }) => isRead(method)).slice(0, 4),
  ];

  for (const [first, second] of chance.shuffled(pairs).slice(0, runs)) {
    const scene = new Scene(job);
    if (!(await scene.achieve(producer))) return;
    const before = await step(job, scene, first, false);
    // A client that retries sends the very same request twice.
    if (before && first === second) await scene.play(caseOf(before));
    await step(job, scene, second, false);
    for (const operation of new Set(readings)) await read(job, scene, operation);
  }

  await fuzzOrphans(job, producer, [...readings, readingBeside(api, producer)]);

  for (let count = Math.ceil(runs / RUNS_PER_SEQUENCE); count > 0; count--) {
    const scene = new Scene(job);
    const unusual = await step(job, scene, producer, true);
    if (!(unusual && isSuccess(unusual)) && !(await scene.achieve(producer))) return;
    await read(job, scene, readingBeside(api, producer));
    for (let length = chance.integer(2, LONGEST_SEQUENCE); length > 0; length--) {
      // What the resource refers to is fair game too: an author may go before the book is read.
      const made = chance.pick(scene.steps.filter(isSuccess)).operation;
      const choices = chance.happens(0.5) || usersOf(made).length === 0 ? users : usersOf(made);
      await step(job, scene, chance.pick(choices), chance.happens(0.5));
    }
    await read(job, scene, readerOf(api, producer));
  }
}

/** Creates a resource, deletes each thing that it refers to, and reads what is left. */
async function fuzzOrphans(job: Job, producer: Operation, readings: (Operation | undefined)[]) {
  const made = await new Scene(job).achieve(producer);
  const deletions = (made?.earlier ?? [])
    .flatMap(({ operation }) => consumersOf(job.api, operation))
    .filter((each) => each.method === "DELETE" && job.mayCall(each))
    .filter((each) => !consumersOf(job.api, producer).includes(each));
  for (const deletion of new Set(deletions)) {
    const scene = new Scene(job);
    if (!(await scene.achieve(producer))) return;
    await step(job, scene, deletion, false);
    for (const operation of new Set(readings)) await read(job, scene, operation);
  }
}

/** Reads a resource, deletes it, and tries to go on using it. */
export async function fuzzDeletion(job: Job, deletion: Operation): Promise<void> {
  const reading = readingBeside(job.api, deletion);
  if (!reading) return;
  const scene = new Scene(job);
  await scene.prepare(deletion);
  if (scene.steps.length === 0) return;
  const plain = job.mayCall(reading) ? plainCase(reading, job.chance) : undefined;
  if (plain) await scene.play(plain);
  if (!(await scene.achieve(deletion))) return;
  if (plain) await scene.play(plain);
  const beside = job.api.operations.filter(
    ({ path }) => skeletonOf(path) === skeletonOf(deletion.path),
  );
  for (const operation of beside.filter((each) => each !== reading && job.mayCall(each))) {
    await step(job, scene.fork(), operation, false);
  }
}

/** Reads with no optional parameter, if there is such an operation and it may be called. */
export async function read(job: Job, scene: Scene, operation: Operation | undefined) {
  const sent = operation && job.mayCall(operation) ? plainCase(operation, job.chance) : undefined;
  return sent && scene.play(sent);
}

async function step(job: Job, scene: Scene, operation: Operation, isWild: boolean) {
  await scene.prepare(operation);
  const sent = drawCase(
    operation,
    job.chance,
    isWild ? anyMood(job.chance) : { wildness: 0, fullness: 0.7 },
  );
  return sent && scene.play(sent);
}
