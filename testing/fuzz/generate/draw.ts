import { type Json, showPath } from "../schema/json.ts";
import { isValid } from "../schema/judge.ts";
import { negationOf } from "../schema/negation.ts";
import type { JsonType, Schema } from "../schema/schema.ts";
import { Shape } from "../schema/shape.ts";
import { drawArray } from "./arrays.ts";
import type { Chance } from "./chance.ts";
import { anyMood, type Drawing, MINIMAL, type Mood } from "./drawing.ts";
import { drawNumber } from "./numbers.ts";
import { drawObject } from "./objects.ts";
import { drawString, stringRules } from "./strings.ts";

/** No value could be generated for a schema. The message says where and why. */
export class GenerationError extends Error {
  override name = "GenerationError";
}

/** The bounds on one attempt, which make generation end whatever the schema. */
const STEPS = 30_000;
const DEPTH = 48;
/** Past these, a value gets only what it must have. */
const ROOMY_STEPS = 250;
const ROOMY_DEPTH = 7;

/** A valid value, or a `GenerationError`. */
export function draw(schema: Schema, chance: Chance, mood: Mood = anyMood(chance)): Json {
  const outcome = search(Shape.of(schema), chance, mood, 40, "");
  if ("value" in outcome) return outcome.value;
  throw new GenerationError(`Cannot generate a value: ${outcome.obstacle}`);
}

/** A valid value if one is easily had. `name` is that of the property which will hold it. */
export function tryDraw(shape: Shape, chance: Chance, mood: Mood, name = ""): Json | undefined {
  const outcome = search(shape, chance, mood, 4, name);
  return "value" in outcome ? outcome.value : undefined;
}

function search(
  shape: Shape,
  chance: Chance,
  mood: Mood,
  attempts: number,
  name: string,
): { value: Json } | { obstacle: string } {
  let obstacle = "";
  for (let attempt = 0, steps = 0; attempt < attempts && steps < 3 * STEPS; attempt++) {
    const varied = attempt % 2 === 0 ? MINIMAL : anyMood(chance);
    const builder = new Builder(chance, attempt < attempts / 2 ? mood : varied, name);
    const value = builder.build(shape);
    if (value !== undefined && shape.accepts(value)) return { value };
    obstacle = value === undefined ? builder.obstacle : "its constraints contradict each other";
    steps += builder.steps;
  }
  return { obstacle };
}

class Builder implements Drawing {
  readonly chance: Chance;
  readonly earlier: Json[] = [];
  retries = 0;
  steps = 0;
  obstacle = "";
  readonly #mood: Mood;
  readonly #rootName: string;
  readonly #path: (string | number)[] = [];
  readonly #enclosing: Schema[] = [];

  constructor(chance: Chance, mood: Mood, name: string) {
    this.chance = chance;
    this.#mood = mood;
    this.#rootName = name;
  }

  get name(): string {
    return this.#path.findLast((key) => typeof key === "string") ?? this.#rootName;
  }

  isWild(): boolean {
    return this.chance.happens(this.#mood.wildness);
  }

  wantsOptional(): boolean {
    const hasRoom =
      this.#path.length <= 2 || (this.steps < ROOMY_STEPS && this.#path.length < ROOMY_DEPTH);
    return (
      hasRoom && this.chance.happens(Math.max(this.#mood.fullness, this.retries > 3 ? 0.3 : 0))
    );
  }

  fail(reason: string): undefined {
    this.obstacle = this.#path.length > 0 ? `at ${showPath(this.#path)}, ${reason}` : reason;
    return undefined;
  }

  part(schema: Schema, key: string | number): Json | undefined {
    let nesting = 0;
    for (const outer of this.#enclosing) if (outer === schema) nesting++;
    const allowed = this.steps < ROOMY_STEPS && this.#mood.fullness > 0 ? 3 : 1;
    if (nesting >= allowed || this.#path.length >= DEPTH) {
      return this.fail("it must contain itself without end");
    }
    this.#path.push(key);
    this.#enclosing.push(schema);
    const value = this.build(Shape.of(schema));
    this.#enclosing.pop();
    this.#path.pop();
    return value;
  }

  build(shape: Shape): Json | undefined {
    if (++this.steps > STEPS) return this.fail("the search for a value ran too long");
    const branches = shape.choices[0];
    if (branches) {
      const options = this.chance.shuffled(branches).map((branch) => shape.choose(branch));
      if (!this.isWild()) options.sort((a, b) => Number(isOnlyNull(a)) - Number(isOnlyNull(b)));
      return firstOf(options, (option) => this.build(option));
    }
    for (let tries = 0; tries < 12; tries++) {
      const value = this.#construct(shape);
      if (value === undefined || shape.all("not").length === 0) return value;
      const hits = shape.all("not").filter((schema) => isValid(schema, value));
      if (hits.length === 0) return value;
      // Most values miss what is forbidden anyway, so its negation is worked in only after a hit.
      const negation = hits.map(negationOf).find((each) => !shape.parts.includes(each));
      if (negation) return this.build(shape.and(negation));
      this.retries++;
    }
    return this.fail("every value tried is ruled out by `not` or `oneOf`");
  }

  #construct(shape: Shape): Json | undefined {
    const unresolved = shape.all("unresolved")[0];
    if (unresolved !== undefined) return this.fail(unresolved);
    const members = shape.members();
    if (members?.length === 0)
      return this.fail("no member of its enum meets its other constraints");
    if (members) return this.chance.pick(members);
    const samples = this.#mood.wildness > 0 && this.chance.happens(0.15) ? shape.samples() : [];
    const scalars = samples.filter(
      (sample) => typeof sample !== "object" && !mayNameHost(shape, sample),
    );
    if (scalars.length > 0) return this.chance.pick(scalars);
    if (shape.types().length === 0) return this.fail("it allows no value");
    return firstOf(this.#typesInOrder(shape), (type) => this.#ofType(shape, type));
  }

  #typesInOrder(shape: Shape): readonly JsonType[] {
    if (shape.types().length === 1) return shape.types();
    const likely = this.chance.shuffled(shape.likelyTypes());
    const first = this.isWild() ? likely : likely.filter((type) => type !== "null");
    return [...new Set([...first, ...shape.types()])];
  }

  #ofType(shape: Shape, type: JsonType): Json | undefined {
    if (type === "null") return null;
    if (type === "boolean") return this.chance.happens(0.5);
    if (type === "array") return drawArray(shape, this);
    if (type === "object") return drawObject(shape, this);
    const value = type === "string" ? drawString(shape, this) : drawNumber(shape, this);
    if (value !== undefined) this.earlier.push(value);
    return value;
  }
}

function isOnlyNull(shape: Shape): boolean {
  return shape.types().length === 1 && shape.types()[0] === "null";
}

function mayNameHost(shape: Shape, sample: Json): boolean {
  return (
    typeof sample === "string" && (stringRules(shape).format?.namesHost ?? /\w\.\w+/.test(sample))
  );
}

function firstOf<Option>(options: readonly Option[], build: (option: Option) => Json | undefined) {
  for (const option of options) {
    const value = build(option);
    if (value !== undefined) return value;
  }
  return undefined;
}
