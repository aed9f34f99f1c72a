import { Chance } from "../generate/chance.ts";
import { draw, GenerationError } from "../generate/draw.ts";
import { MINIMAL } from "../generate/drawing.ts";
import type { Api, Operation } from "../openapi/operation.ts";
import { OperationFuzzer } from "../phases/operation.ts";
import { fuzzSequences } from "../phases/sequences.ts";
import { consumersOf } from "../state/relations.ts";
import { inputSchema, writableBodies } from "../wire/input.ts";
import { isRead } from "./case.ts";
import type { Job } from "./job.ts";
import type { Settings } from "./options.ts";

export interface Task {
  readonly operation: Operation;
  /** Names its random stream. */
  readonly label: string;
  perform(job: Job): Promise<void>;
}

/** Tasks that may run side by side, unless they must have the server to themselves. */
export interface Stage {
  readonly tasks: readonly Task[];
  readonly isExclusive: boolean;
}

/**
 * Reads go first, while lists are short and hold nothing odd. Deletions go last and alone: with a
 * guessed id they would remove what the other tasks rely on.
 */
export function schedule(
  api: Api,
  operations: readonly Operation[],
  { phases, runs }: Settings,
): Stage[] {
  const fuzz = (keep: (method: string) => boolean) =>
    operations
      .filter(({ method }) => keep(method))
      .map((operation): Task => ({
        operation,
        label: operation.label,
        perform: (job) => new OperationFuzzer(job, operation).run(),
      }));
  const sequences = operations
    .filter(
      (each) =>
        phases.includes("stateful") && !isRead(each.method) && consumersOf(api, each).length > 0,
    )
    .map((operation): Task => ({
      operation,
      label: `${operation.label} sequences`,
      perform: (job) => fuzzSequences(job, operation, runs),
    }));
  return [
    { tasks: fuzz(isRead), isExclusive: false },
    { tasks: sequences, isExclusive: true },
    { tasks: fuzz((method) => !isRead(method) && method !== "DELETE"), isExclusive: false },
    { tasks: fuzz((method) => method === "DELETE"), isExclusive: true },
  ];
}

/** Why no valid request can be made for an operation, if none can. */
export function obstacleTo(operation: Operation): string | undefined {
  if (operation.defect !== undefined) return operation.defect;
  const bodies = writableBodies(operation);
  if (operation.requiresBody && bodies.length === 0) {
    return `the fuzzer cannot write ${operation.bodies.map(({ mediaType }) => mediaType).join(" or ")}`;
  }
  try {
    draw(inputSchema(operation, bodies[0]), Chance.seeded(0), MINIMAL);
    return undefined;
  } catch (error) {
    if (error instanceof GenerationError) return error.message;
    throw error;
  }
}
