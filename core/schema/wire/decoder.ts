import { z } from "zod";
import { andThen, attempt, type Awaitable } from "../../awaitable.ts";
import type { Decoded } from "../schema.ts";
import { type Outcome, run, type ZodSchema } from "../zod-node.ts";
import { canGenerateCode } from "./generated-encoder.ts";
import { nameMissingValues, type ProblemPlace, problemsFrom } from "./problems.ts";
import { validatorFor } from "./validator.ts";
import type { WireType } from "./wire-type.ts";

export type Decoder = (plain: unknown, place: ProblemPlace) => Awaitable<Decoded>;

const decoders = {
  values: new WeakMap<WireType, Decoder>(),
  drafts: new WeakMap<WireType, Decoder>(),
};

/** With `drafts`, each decoded object remembers what was sent and what it still lacks. */
export function createDecoder(type: WireType, { drafts = false } = {}): Decoder {
  const cache = drafts ? decoders.drafts : decoders.values;
  let decoder = cache.get(type);
  if (!decoder) cache.set(type, (decoder = build(type, drafts)));
  return decoder;
}

function build(type: WireType, drafts: boolean): Decoder {
  const { schema: derived, callsUserCode } = validatorFor(type, drafts);
  const wouldTakeNothing = type.shape.kind === "unknown" && type.definition.isRequired;
  const schema = wouldTakeNothing ? z.nonoptional(derived) : derived;
  const generates = type.shape.codegen && canGenerateCode();
  const interpret: Decoder = (plain, place) =>
    andThen(parse(schema, plain, generates, place), ({ value, issues }) =>
      issues.length === 0
        ? { ok: true, value }
        : { ok: false, problems: problemsFrom(issues, type, place) },
    );
  // Compiled code cannot wait, and would run the user's refinements twice on invalid input.
  if (!generates || callsUserCode) return interpret;
  const compiled = compile(schema);
  if (!compiled) return interpret;
  return (plain, place) => {
    const value = compiled(plain);
    return value === z.core.INVALID ? interpret(plain, place) : { ok: true, value };
  };
}

function compile(schema: ZodSchema): ((plain: unknown) => unknown) | undefined {
  try {
    return z.core.compileFn(schema);
  } catch {
    // Zod does not compile everything: recursion, for one.
    return undefined;
  }
}

function parse(
  schema: ZodSchema,
  plain: unknown,
  generates: boolean,
  { maxProblems }: ProblemPlace,
): Awaitable<Outcome> {
  const options = { error: nameMissingValues, jitless: !generates, maxProblems };
  return attempt(
    () => run(schema, plain, options),
    (error) => {
      // Zod passes issues as arguments, so 100,000 of them in one value overflow the stack.
      if (!(error instanceof RangeError && error.message.includes("call stack"))) throw error;
      return run(schema, plain, { ...options, abortEarly: true });
    },
  );
}
