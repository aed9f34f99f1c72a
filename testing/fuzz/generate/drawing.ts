import type { Json } from "../schema/json.ts";
import type { Schema } from "../schema/schema.ts";
import type { Chance } from "./chance.ts";

/** What sort of value is wanted. Both are probabilities. */
export interface Mood {
  /** That a string or number is an unusual one. */
  readonly wildness: number;
  /** That an optional part is present. */
  readonly fullness: number;
}

export const MINIMAL: Mood = { wildness: 0, fullness: 0 };
export const FULL: Mood = { wildness: 0, fullness: 1 };

/** Mostly ordinary values get past a server's checks; mostly wild ones find more at once. */
export function anyMood(chance: Chance): Mood {
  return { wildness: chance.pick([0.15, 0.4, 0.9]), fullness: chance.pick([0.2, 0.5, 0.9]) };
}

/** One value in the making, as the builders of each type see it. */
export interface Drawing {
  readonly chance: Chance;
  /** The name of the nearest property, a hint at what it holds. */
  readonly name: string;
  /** Scalars drawn so far. Programs often break when two fields are equal. */
  readonly earlier: readonly Json[];
  /** How many values were turned down so far. Ordinary values spread out as it grows. */
  retries: number;
  isWild(): boolean;
  wantsOptional(): boolean;
  /** Draws a part of the value, or gives `undefined` if there is none to be had. */
  part(schema: Schema, key: string | number): Json | undefined;
  /** Notes why no value could be built. */
  fail(reason: string): undefined;
}
