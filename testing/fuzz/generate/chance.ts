import { createHash } from "node:crypto";
import fc from "fast-check";

/** Hands out fast-check's generator itself, for draws that depend on a server's answers. */
class RandomSource extends fc.Arbitrary<fc.Random> {
  generate = (random: fc.Random) => new fc.Value(random, undefined);
  canShrinkWithoutContext = (_value: unknown): _value is fc.Random => false;
  shrink = () => fc.Stream.nil<fc.Value<fc.Random>>();
}

/** Seeded random choices. */
export class Chance {
  readonly #random: fc.Random;

  constructor(random: fc.Random) {
    this.#random = random;
  }

  /** Each label has its own stream, so what it draws does not depend on what else runs. */
  static seeded(seed: number, label = ""): Chance {
    const mixed = createHash("sha256").update(`${seed} ${label}`).digest().readInt32BE();
    const [random] = fc.sample(new RandomSource(), { seed: mixed, numRuns: 1 });
    if (!random) throw new Error("fast-check gave no sample");
    return new Chance(random);
  }

  /** Both ends included. */
  integer(least: number, most: number): number {
    return least >= most ? least : this.#random.nextInt(least, most);
  }

  fraction(): number {
    return this.#random.nextInt(0, 2 ** 30 - 1) / 2 ** 30;
  }

  happens(probability: number): boolean {
    return probability >= 1 || (probability > 0 && this.fraction() < probability);
  }

  pick<Item>(items: ArrayLike<Item>): Item {
    if (items.length === 0) throw new RangeError("There is nothing to pick from");
    return items[this.integer(0, items.length - 1)] as Item;
  }

  shuffled<Item>(items: readonly Item[]): Item[] {
    const result: Item[] = [];
    for (const item of items) result.splice(this.integer(0, result.length), 0, item);
    return result;
  }

  text(alphabet: ArrayLike<string>, length: number): string {
    let text = "";
    for (let i = 0; i < Math.min(length, 64); i++) text += this.pick(alphabet);
    // A long text repeats its start: its length is the point, and drawing all of it is slow.
    if (length <= 64) return text;
    return (
      text.repeat(Math.floor(length / 64)) +
      Array.from(text)
        .slice(0, length % 64)
        .join("")
    );
  }

  word(length = 8): string {
    return this.text("abcdefghijklmnopqrstuvwxyz", length);
  }
}
