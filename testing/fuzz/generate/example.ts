import { isObject, type Json, withValueAt } from "../schema/json.ts";
import { isValid } from "../schema/judge.ts";
import type { Schema } from "../schema/schema.ts";
import { sitesOf } from "../schema/shape.ts";
import type { Chance } from "./chance.ts";
import { draw } from "./draw.ts";
import { FULL, type Mood } from "./drawing.ts";

/** A valid value fit to show: the schema's own examples and defaults, with ordinary values between. */
export function exampleOf(schema: Schema, chance: Chance, mood: Mood = FULL): Json {
  let example = draw(schema, chance, mood);
  // Innermost first, so that an example of a whole object wins over those of its fields.
  for (const { at, shape } of sitesOf(schema, example).toReversed()) {
    const [sample] = shape.samples();
    if (sample === undefined) continue;
    const candidate = withValueAt(example, at, sample);
    if (isValid(schema, candidate)) example = candidate;
  }
  return withoutWithheld(schema, example);
}

/** Documents often share one example between requests and responses. */
export function withoutWithheld(schema: Schema, value: Json): Json {
  const paths = sitesOf(schema, value).flatMap((site) =>
    isObject(site.value) ? site.shape.withheld().map((name) => [...site.at, name]) : [],
  );
  return paths.toReversed().reduce((rest, path) => withValueAt(rest, path, undefined), value);
}
