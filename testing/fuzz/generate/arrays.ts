import { fingerprint, type Json } from "../schema/json.ts";
import { isValid } from "../schema/judge.ts";
import { memo } from "../schema/memo.ts";
import { allOf, type Schema } from "../schema/schema.ts";
import type { Shape } from "../schema/shape.ts";
import type { Drawing } from "./drawing.ts";

const not = memo((schema: Schema): Schema => ({ not: schema }));

export function drawArray(shape: Shape, drawing: Drawing): Json[] | undefined {
  const { chance } = drawing;
  const [least, most] = [shape.floor("minItems"), shape.ceiling("maxItems")];
  if (least > most) return drawing.fail("minItems is above maxItems");
  const quotas = shape.parts.flatMap(({ contains, minContains = 1, maxContains = Infinity }) =>
    contains ? [{ schema: contains, missing: minContains, room: maxContains }] : [],
  );
  const seen = shape.all("uniqueItems").length > 0 ? new Set<string>() : undefined;
  const wanted = Math.min(most, wantedLength(shape, least, drawing));
  const items: Json[] = [];

  function drawItem(owed: Schema[]): Json | undefined {
    const full = quotas.filter(({ room }) => room <= 0).map(({ schema }) => not(schema));
    const schema = allOf([shape.item(items.length, owed.length > 0), ...owed, ...full]);
    for (let tries = items.length < least ? 20 + 10 * least : 5; tries > 0; tries--) {
      const item = drawing.part(schema, items.length);
      if (item === undefined || !seen?.has(fingerprint(item))) return item;
      drawing.retries++;
    }
    return drawing.fail("there are too few distinct items for uniqueItems");
  }

  const owing = () => quotas.filter(({ missing }) => missing > 0).map(({ schema }) => schema);
  while (items.length < most && (items.length < wanted || owing().length > 0)) {
    const owed = owing();
    const isUrgent = quotas.some(({ missing }) => missing >= wanted - items.length);
    // One item may settle every `contains` at once; failing that one of them, or none for now.
    const plans =
      owed.length > 0 && (isUrgent || chance.happens(0.5)) ? [owed, [chance.pick(owed)], []] : [[]];
    let item: Json | undefined;
    for (const plan of plans) if (item === undefined) item = drawItem(plan);
    if (item === undefined || items.length > wanted + 1000) break;
    const isRepeat =
      !seen && quotas.length === 0 && items.length > 0 && shape.all("prefixItems").length === 0;
    if (isRepeat && drawing.isWild() && chance.happens(0.25)) item = chance.pick(items);
    items.push(item);
    seen?.add(fingerprint(item));
    for (const quota of quotas) {
      if (isValid(quota.schema, item))
        [quota.missing, quota.room] = [quota.missing - 1, quota.room - 1];
    }
  }
  if (owing().length > 0) return drawing.fail("too few items can match `contains`");
  return items.length >= least ? items : undefined;
}

function wantedLength(shape: Shape, least: number, drawing: Drawing): number {
  const { chance } = drawing;
  if (!drawing.wantsOptional()) return least;
  const tuple = Math.max(0, ...shape.all("prefixItems").map((prefix) => prefix.length));
  if (!drawing.isWild()) return Math.max(least, tuple, 1 + Math.min(drawing.retries, 2));
  return Math.max(least, chance.integer(0, tuple + chance.pick([2, 3, 5, 12])));
}
