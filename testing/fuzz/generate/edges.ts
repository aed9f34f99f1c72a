import { isList, isObject, type Json, type Path, valueAt, withValueAt } from "../schema/json.ts";
import { isValid } from "../schema/judge.ts";
import { NOTHING, type Schema } from "../schema/schema.ts";
import { Shape } from "../schema/shape.ts";
import { boundariesOf, ofSize, troubleFor } from "./boundaries.ts";
import { breachesOf } from "./breaches.ts";
import type { Chance } from "./chance.ts";
import { combinations } from "./combinations.ts";
import { tryDraw } from "./draw.ts";
import { FULL, MINIMAL } from "./drawing.ts";
import { isMap } from "./objects.ts";

/**
 * A whole value that differs from an ordinary one in one place. It is `allowed` by `keyword`,
 * `broken` against it, or merely `unusual`.
 */
export interface Edge {
  readonly kind: "allowed" | "broken" | "unusual";
  readonly keyword: string;
  readonly at: Path;
  readonly value: Json;
}

/** What to try at one place, given the value that is there. */
type Visit = (shape: Shape, current: Json, chance: Chance) => Iterable<Edge>;

const DEEPEST = 7;
const MOST_BRANCHES = 40;

/** Every boundary, member, branch, missing field, wrong type and pairing of optional fields. */
export function statedEdges(schema: Schema, base: Json, chance: Chance): Iterable<Edge> {
  return judged(schema, walk(schema, base, chance, stated, []));
}

/** Every value known to trouble programs, in every place where it is valid. */
export function unusualEdges(schema: Schema, base: Json, chance: Chance): Iterable<Edge> {
  return judged(schema, walk(schema, base, chance, unusual, []));
}

/** A change that suits its own place may still clash with a rule further out, or suit another branch. */
function* judged(schema: Schema, edges: Iterable<Edge>): Iterable<Edge> {
  for (const edge of edges)
    if (isValid(schema, edge.value) !== (edge.kind === "broken")) yield edge;
}

function* stated(shape: Shape, current: Json, chance: Chance): Iterable<Edge> {
  yield { kind: "unusual", keyword: "", at: [], value: current };
  for (const boundary of boundariesOf(shape, chance))
    yield { kind: "allowed", at: [], ...boundary };
  for (const { value, without } of isObject(current) ? combinations(shape, current, chance) : []) {
    yield without === undefined
      ? { kind: "unusual", keyword: "", at: [], value }
      : { kind: "allowed", keyword: "optional", at: [without], value };
  }
  const hasItems =
    isList(current) && current.length === 0 ? ofSize(shape, "array", 1, chance) : undefined;
  for (const breach of breachesOf(shape, hasItems ?? current, chance))
    yield { kind: "broken", ...breach };
}

function* unusual(shape: Shape, current: Json, chance: Chance): Iterable<Edge> {
  for (const value of troubleFor(shape, current, chance))
    yield { kind: "unusual", keyword: "", at: [], value };
}

function* walk(
  schema: Schema,
  base: Json | undefined,
  chance: Chance,
  visit: Visit,
  outer: readonly Schema[],
  name = "",
): Iterable<Edge> {
  if (outer.includes(schema) || outer.length > DEEPEST) return;
  for (const shape of branchesOf(Shape.of(schema)).slice(0, MOST_BRANCHES)) {
    for (const current of startingPoints(shape, base, chance, name)) {
      yield* visit(shape, current, chance);
      // Side by side, so that a limit on the number of cases does not starve the last fields.
      yield* interleaved(
        holdersOf(shape, current, chance).map(function* ([key, holder]) {
          const inner = walk(
            shape.child(key),
            valueAt(holder, [key]),
            chance,
            visit,
            [...outer, schema],
            `${key}`,
          );
          for (const edge of inner) {
            yield { ...edge, at: [key, ...edge.at], value: withValueAt(holder, [key], edge.value) };
          }
        }),
      );
    }
  }
}

/** One shape for each branch of each choice, without multiplying choices by one another. */
function branchesOf(shape: Shape, limit = MOST_BRANCHES): Shape[] {
  const [branches] = shape.choices;
  if (!branches) return [shape];
  return branches.slice(0, limit).flatMap((branch, index) => {
    const chosen = shape.choose(branch);
    const opensMore = chosen.choices.length >= shape.choices.length;
    return branchesOf(chosen, index === 0 || (opensMore && limit > 1) ? limit : 1);
  });
}

/** An ordinary value of each type that the shape describes; `base`, where it fits. */
function startingPoints(
  shape: Shape,
  base: Json | undefined,
  chance: Chance,
  name: string,
): Json[] {
  const types = shape.likelyTypes().filter((type) => type !== "null");
  const isSeveral = types.length > 1 && types.length <= 3 && !shape.members();
  return (isSeveral ? types.map((type) => shape.and({ type: [type] })) : [shape]).flatMap(
    (each) => {
      const value =
        base != null && each.accepts(base) ? base : tryDraw(each, chance, MINIMAL, name);
      return value === undefined ? [] : [value];
    },
  );
}

/** Each place inside a value, with a version of the value that is ready to have it filled. */
function holdersOf(shape: Shape, current: Json, chance: Chance): [string | number, Json][] {
  if (shape.members()) return [];
  if (isList(current)) {
    const count = Math.max(1, ...shape.all("prefixItems").map((prefix) => prefix.length));
    const holder = current.length >= count ? current : ofSize(shape, "array", count, chance);
    return holder === undefined ? [] : Array.from({ length: count }, (_, index) => [index, holder]);
  }
  if (!isObject(current)) return [];
  const hasTies = shape.all("dependentRequired").length + shape.all("maxProperties").length > 0;
  const named = shape.names().filter((name) => shape.property(name) !== NOTHING);
  const holders = named.map((name): [string, Json] => {
    const isReady = !hasTies || Object.hasOwn(current, name);
    return [
      name,
      (isReady ? current : tryDraw(shape.and({ required: [name] }), chance, MINIMAL)) ?? current,
    ];
  });
  const full = isMap(shape) ? tryDraw(shape, chance, FULL) : undefined;
  const extra = isObject(full)
    ? Object.keys(full).find((name) => !named.includes(name))
    : undefined;
  return full === undefined || extra === undefined ? holders : [...holders, [extra, full]];
}

function* interleaved<Item>(sources: readonly Iterator<Item>[]): Iterable<Item> {
  const open = new Set(sources);
  while (open.size > 0) {
    for (const source of open) {
      const next = source.next();
      if (next.done) open.delete(source);
      else yield next.value;
    }
  }
}
