import fc from "fast-check";
import { once } from "../../../core/memo.ts";
import { type Json, sameJson, valueAt } from "../schema/json.ts";
import { isValid, problemsWith } from "../schema/judge.ts";
import type { Schema } from "../schema/schema.ts";
import { type InvalidValue, spoil } from "./breaches.ts";
import { Chance } from "./chance.ts";
import { draw, GenerationError } from "./draw.ts";
import { simpler } from "./simpler.ts";

/** A fast-check arbitrary from a way to draw values and a way to simplify them. */
class Drawn<Value> extends fc.Arbitrary<Value> {
  readonly #draw: (chance: Chance) => Value;
  readonly #simpler: (value: Value) => IterableIterator<Value>;

  constructor(
    drawOne: (chance: Chance) => Value,
    simplify: (value: Value) => IterableIterator<Value>,
  ) {
    super();
    this.#draw = drawOne;
    this.#simpler = simplify;
  }

  generate(random: fc.Random): fc.Value<Value> {
    return new fc.Value(this.#draw(new Chance(random)), undefined);
  }

  canShrinkWithoutContext(_value: unknown): _value is Value {
    return false;
  }

  shrink(value: Value): fc.Stream<fc.Value<Value>> {
    return new fc.Stream(this.#simpler(value)).map((each) => new fc.Value(each, undefined));
  }
}

const DRAWS_FOR_A_PREFERRED = 100;

/** Valid values. If any can be found that `isPreferred` accepts too, it gives only those. */
export function validValues(
  schema: Schema,
  isPreferred: (value: Json) => boolean = () => true,
): fc.Arbitrary<Json> {
  function drawPreferred(chance: Chance): Json | undefined {
    for (let attempt = 0; attempt < DRAWS_FOR_A_PREFERRED; attempt++) {
      const value = draw(schema, chance);
      if (isPreferred(value)) return value;
    }
    return undefined;
  }
  // From a stream of its own, so that a seed gives the same value whatever was drawn before.
  const witness = once(() => drawPreferred(Chance.seeded(0)));
  function drawOne(chance: Chance): Json {
    const value = draw(schema, chance);
    if (isPreferred(value)) return value;
    const known = witness();
    if (known === undefined) return value;
    const another = drawPreferred(chance);
    return another === undefined ? known : another;
  }
  return new Drawn(
    // Copied, since enum members and shrunk values share their parts, and a test may change them.
    (chance) => structuredClone(drawOne(chance)),
    function* (value) {
      const keeps = isPreferred(value) ? isPreferred : () => true;
      for (const each of simpler(value))
        if (isValid(schema, each) && keeps(each)) yield structuredClone(each);
    },
  );
}

export function invalidValues(schema: Schema): fc.Arbitrary<InvalidValue> {
  return new Drawn(
    (chance) => structuredClone(drawInvalid(schema, chance)),
    (invalid) => simplerInvalid(schema, invalid),
  );
}

export function drawInvalid(schema: Schema, chance: Chance): InvalidValue {
  for (let attempt = 0; attempt < 30; attempt++) {
    const invalid = spoil(schema, draw(schema, chance), chance);
    if (invalid) return invalid;
  }
  throw new GenerationError(
    "Cannot generate an invalid value: the schema seems to allow everything",
  );
}

/** Simpler values that are wrong in just the same way. */
export function* simplerInvalid(schema: Schema, invalid: InvalidValue): Generator<InvalidValue> {
  const faults = (value: Json) =>
    problemsWith(schema, value).map(({ at, keyword }) => [keyword, ...at]);
  const original = faults(invalid.value);
  const culprit = valueAt(invalid.value, invalid.at);
  for (const value of simpler(invalid.value)) {
    const isKept = (valueAt(value, invalid.at) === undefined) === (culprit === undefined);
    if (isKept && sameJson(faults(value), original)) yield { ...invalid, value };
  }
}
