import { isObject, type Json, type JsonObject } from "../schema/json.ts";
import { Shape } from "../schema/shape.ts";
import type { Chance } from "./chance.ts";
import { tryDraw } from "./draw.ts";
import { FULL } from "./drawing.ts";

const MOST_PAIRS = 150;
const MOST_MEMBERS = 8;

/**
 * An object with none of its optional fields, with all, with each pair of settings, and with all
 * but one, which `without` then names.
 */
export function* combinations(
  shape: Shape,
  current: JsonObject,
  chance: Chance,
): Iterable<{ value: JsonObject; without?: string }> {
  const drawn = shape.names().length > 0 ? tryDraw(shape, chance, FULL) : undefined;
  if (!isObject(drawn)) return;
  const optional = shape.names().filter((name) => !shape.required().includes(name));
  const full = { ...drawn, ...current };
  const lacking = (names: readonly string[]) =>
    Object.fromEntries(Object.entries(full).filter(([name]) => !names.includes(name)));
  const least = lacking(optional);
  for (const value of [drawn, least, full]) yield { value };

  const settings = Object.entries(full).flatMap(([name, value]) =>
    (fewValuesOf(Shape.of(shape.property(name))) ?? (optional.includes(name) ? [value] : [])).map(
      (each) => ({ name, value: each }),
    ),
  );
  const some = chance.shuffled(settings).slice(0, MOST_PAIRS);
  const pairs = some.flatMap((a, i) =>
    some
      .slice(i + 1)
      .filter((b) => b.name !== a.name)
      .map((b) => ({ [a.name]: a.value, [b.name]: b.value })),
  );
  for (const pair of chance.shuffled(pairs).slice(0, MOST_PAIRS))
    yield { value: { ...least, ...pair } };

  for (const without of optional) yield { value: lacking([without]), without };
}

function fewValuesOf(shape: Shape): readonly Json[] | undefined {
  const values =
    shape.members() ?? (shape.types().join() === "boolean" ? [false, true] : undefined);
  return values && values.length > 1 ? values.slice(0, MOST_MEMBERS) : undefined;
}
