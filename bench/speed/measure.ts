import { deepStrictEqual } from "node:assert";

/** One line of the report: a figure for each contender, Alidade's first. */
export interface Row {
  readonly measure: string;
  readonly unit: string;
  readonly figures: Readonly<Record<string, number>>;
  readonly target?: { readonly text: string; readonly met: boolean };
}

export const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 9);
const SLICE_MS = 250;

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? NaN) + (sorted[Math.ceil(middle)] ?? NaN)) / 2;
}

type Samplers<Name extends string> = Readonly<Record<Name, () => number | Promise<number>>>;

/** The median of each contender's samples. */
export async function interleave<Name extends string>(
  samplers: Samplers<Name>,
  rounds = ROUNDS,
): Promise<Record<Name, number>> {
  return mediansOf(await takeTurns(samplers, rounds));
}

export function mediansOf<Name extends string>(
  samples: ReadonlyMap<Name, readonly number[]>,
): Record<Name, number> {
  const medians = [...samples].map(([name, values]) => [name, median(values)]);
  return Object.fromEntries(medians);
}

/**
 * Each contender's samples. They take turns, in rotating order, so that a busy spell on the machine
 * falls on all of them alike. The first round only warms up.
 */
export async function takeTurns<Name extends string>(
  samplers: Samplers<Name>,
  rounds: number,
): Promise<Map<Name, number[]>> {
  const names = Object.keys(samplers) as Name[];
  const samples = new Map(names.map((name) => [name, [] as number[]]));
  for (let round = 0; round <= rounds; round++) {
    const first = round % names.length;
    for (const name of [...names.slice(first), ...names.slice(0, first)]) {
      const sample = await samplers[name]();
      if (round > 0) samples.get(name)?.push(sample);
    }
  }
  return samples;
}

interface RaceOptions {
  readBack?: Readonly<Record<string, (answer: unknown) => unknown>>;
  cuts?: number;
}

/**
 * Calls a second for each contender, one call at a time, once all have given `expected`.
 * `readBack` converts, for that check alone, an answer that is meant to be in another form.
 * `cuts` divides each turn. That tells close contenders apart, but suits only those that leave
 * no work behind for the next.
 */
export async function race<Name extends string>(
  contenders: Readonly<Record<Name, () => unknown>>,
  expected: unknown,
  { readBack = {}, cuts = 1 }: RaceOptions = {},
): Promise<Record<Name, number>> {
  const entries = Object.entries<() => unknown>(contenders);
  for (const [name, call] of entries) {
    const answer = await call();
    deepStrictEqual(readBack[name]?.(answer) ?? answer, expected, `${name} is wrong`);
  }
  const samplers = entries.map(([name, call]) => [
    name,
    () => callsPerSecond(call, SLICE_MS / cuts),
  ]);
  return interleave<Name>(Object.fromEntries(samplers), ROUNDS * cuts);
}

async function callsPerSecond(call: () => unknown, sliceMs: number): Promise<number> {
  const began = performance.now();
  let [calls, elapsed] = [0, 0];
  for (let batch = 1; elapsed < sliceMs; batch = Math.min(batch * 2, 64)) {
    for (let each = 0; each < batch; each++) {
      const result = call();
      if (result instanceof Promise) await result;
    }
    calls += batch;
    elapsed = performance.now() - began;
  }
  // What a contender left for the event loop is part of its cost.
  await new Promise(setImmediate);
  return (calls * 1000) / (performance.now() - began);
}

export async function millisecondsFor(action: () => unknown): Promise<number> {
  const began = performance.now();
  await action();
  return performance.now() - began;
}

export function atLeast(times: number, ratio: number, of: string): Row["target"] {
  return { text: `${ratio.toFixed(2)}x ${of}; wanted ${times}x`, met: ratio >= times };
}
