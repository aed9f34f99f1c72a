import { HttpException } from "../../../core/http/exceptions.ts";
import { messageOf, refuseUnknown } from "../fuzz-error.ts";
import { simplerInvalid } from "../generate/arbitrary.ts";
import { type InvalidValue, spoil } from "../generate/breaches.ts";
import { Chance } from "../generate/chance.ts";
import { draw } from "../generate/draw.ts";
import { MINIMAL } from "../generate/drawing.ts";
import { statedEdges, unusualEdges } from "../generate/edges.ts";
import { simpler } from "../generate/simpler.ts";
import { seedFrom, wholeNumber } from "../run/options.ts";
import { type Json, showPath, showValue, startsWith, valueAt } from "../schema/json.ts";
import { isValid } from "../schema/judge.ts";
import type { Schema } from "../schema/schema.ts";
import { sitesOf } from "../schema/shape.ts";

export interface ContractOptions {
  /** Default: random, and given in the report. */
  seed?: number | undefined;
  /** Random values, on top of the boundaries. Default: 1,000. */
  runs?: number | undefined;
}

export interface ContractFailure {
  readonly check:
    | "stray-exception"
    | "valid-rejected"
    | "invalid-accepted"
    | "round-trip"
    | "leak"
    | "partial-update";
  readonly message: string;
  /** The simplest wire value that was found to show it. */
  readonly value: Json;
  readonly stack?: string | undefined;
}

export interface ContractReport {
  /** The version of this format. */
  readonly version: 1;
  readonly ok: boolean;
  readonly seed: number;
  readonly cases: number;
  /** How many of the cases were accepted. With none, only refusals were tested. */
  readonly accepted: number;
  readonly failures: readonly ContractFailure[];
  /** The checks that could not be made, and why. */
  readonly warnings: readonly string[];
}

export type Fault = Omit<ContractFailure, "value">;

/** One contract, as the search sees it. */
export interface Contract {
  readonly schema: Schema;
  /** It grows as values are examined. */
  readonly warnings?: ReadonlySet<string>;
  /** Reads a wire value. A refusal is a 4xx `HttpException`. */
  read(value: Json): Promise<unknown>;
  /** Whether the published schema's verdict on a value still stands once it is on the wire. */
  isDecisive?(value: Json, isValidValue: boolean): boolean;
  /** What else is wrong, for a valid value that was accepted. */
  examine(value: Json, decoded: unknown, chance: Chance): Promise<Fault | undefined>;
}

interface Sample {
  readonly value: Json;
  readonly broken?: Omit<InvalidValue, "value"> | undefined;
}

const MOST_EDGES = 5000;
const MOST_SHRINKS = 1000;

export async function searchContract(
  contract: Contract,
  options: ContractOptions,
): Promise<ContractReport> {
  refuseUnknown("option", Object.keys(options), ["seed", "runs"]);
  const seed = seedFrom(options.seed);
  const failures = new Map<string, ContractFailure>();
  const counts = { cases: 0, accepted: 0 };
  for (const sample of samples(
    contract.schema,
    Chance.seeded(seed),
    wholeNumber("runs", options.runs ?? 1000, 0),
  )) {
    // The same stream for each try of a sample, so that shrinking changes only the sample.
    const label = `${++counts.cases}`;
    const attempt = (each: Sample) => judge(contract, each, () => Chance.seeded(seed, label));
    const { fault, isAccepted } = await attempt(sample);
    if (isAccepted) counts.accepted++;
    if (!fault || failures.has(causeOf(fault))) continue;
    failures.set(causeOf(fault), await shrunk(contract.schema, sample, fault, attempt));
  }
  return {
    version: 1,
    ok: failures.size === 0,
    seed,
    ...counts,
    failures: [...failures.values()],
    warnings: [...(contract.warnings ?? [])],
  };
}

function* samples(schema: Schema, chance: Chance, runs: number): Iterable<Sample> {
  const base = draw(schema, chance, MINIMAL);
  for (const edges of [statedEdges(schema, base, chance), unusualEdges(schema, base, chance)]) {
    let count = 0;
    for (const { kind, value, ...broken } of edges) {
      if (++count > MOST_EDGES) break;
      yield { value, broken: kind === "broken" ? broken : undefined };
    }
  }
  for (let run = 0; run < runs; run++) {
    const value = draw(schema, chance);
    const invalid = chance.happens(0.25) ? spoil(schema, value, chance) : undefined;
    yield { value: invalid ? invalid.value : value, broken: invalid };
  }
}

async function judge(
  contract: Contract,
  { value, broken }: Sample,
  chance: () => Chance,
): Promise<{ fault?: Fault | undefined; isAccepted?: boolean }> {
  const sites = () => sitesOf(contract.schema, value);
  const isDecisive = contract.isDecisive?.(value, !broken) ?? true;
  let decoded;
  try {
    decoded = await contract.read(structuredClone(value));
  } catch (error) {
    if (!isRefusal(error)) return { fault: stray(error) };
    if (broken || !isDecisive || sites().some(({ shape }) => shape.all("refined").length > 0))
      return {};
    return {
      fault: {
        check: "valid-rejected",
        message: `The published schema allows what is refused: ${JSON.stringify(error.extra ?? error.message)}`,
      },
    };
  }
  if (!isDecisive) return { isAccepted: true };
  if (!broken) {
    const fault = await contract
      .examine(value, decoded, chance())
      .catch((error) => (isRefusal(error) ? undefined : stray(error)));
    return { fault, isAccepted: true };
  }
  if (sites().some(({ at, shape }) => startsWith(broken.at, at) && shape.all("lenient").length > 0))
    return { isAccepted: true };
  const message = `${showPath(["value", ...broken.at])} breaks ${broken.keyword}, but is accepted: ${showValue(valueAt(value, broken.at))}`;
  return { fault: { check: "invalid-accepted", message }, isAccepted: true };
}

function isRefusal(error: unknown): error is HttpException {
  return error instanceof HttpException && error.status < 500;
}

function stray(error: unknown): Fault {
  const isError = error instanceof Error;
  return {
    check: "stray-exception",
    message: `${isError ? `${error.name}: ` : ""}${messageOf(error)}`,
    stack: isError ? error.stack : undefined,
  };
}

/** Messages put what varies after their first colon. */
function causeOf({ check, message, stack }: Fault): string {
  return `${check} ${stack?.match(/^\s+at .*:\d+:\d+\)?$/m)?.[0] ?? message.replace(/:.*/s, "").replace(/\d+/g, "")}`;
}

async function shrunk(
  schema: Schema,
  sample: Sample,
  fault: Fault,
  attempt: (sample: Sample) => ReturnType<typeof judge>,
): Promise<ContractFailure> {
  let tries = 0;
  async function from({ value, broken }: Sample, known: Fault): Promise<ContractFailure> {
    for (const candidate of broken
      ? simplerInvalid(schema, { ...broken, value })
      : simplerValid(schema, value)) {
      if (++tries > MOST_SHRINKS) break;
      const { fault: again } = await attempt({ value: candidate.value, broken });
      if (again && causeOf(again) === causeOf(fault))
        return from({ value: candidate.value, broken }, again);
    }
    return { ...known, value };
  }
  return from(sample, fault);
}

function* simplerValid(schema: Schema, value: Json): Iterable<Sample> {
  for (const each of simpler(value)) if (isValid(schema, each)) yield { value: each };
}
