import type { Json, JsonObject } from "../schema/json.ts";
import { memo } from "../schema/memo.ts";
import { allOf, NOTHING, type Schema } from "../schema/schema.ts";
import type { Shape } from "../schema/shape.ts";
import type { Drawing } from "./drawing.ts";
import { TROUBLESOME_NAMES } from "./troublemakers.ts";

const STRING: Schema = { type: ["string"] };

/** Schemas for the names of properties that the shape does not list. */
export const extraNames = memo((shape: Shape): Schema[] => {
  const patterns = shape.all("patternProperties").flatMap(Object.keys);
  const kinds = patterns.map((pattern): Schema => ({ pattern }));
  const isClosed = shape.all("additionalProperties").includes(NOTHING);
  if (!isClosed) kinds.push(STRING);
  return kinds.map((kind) => allOf([STRING, kind, ...shape.all("propertyNames")]));
});

/** Whether unlisted properties are the point of the object, and not merely unforbidden. */
export const isMap = memo((shape: Shape): boolean => {
  const rules = [...shape.all("additionalProperties"), ...shape.all("unevaluatedProperties")];
  const isDescribed = rules.some((rule) => rule !== NOTHING && Object.keys(rule).length > 0);
  const listsNothing = shape.all("properties").length === 0 && shape.required().length === 0;
  return isDescribed || listsNothing || shape.all("patternProperties").length > 0;
});

export function drawObject(shape: Shape, drawing: Drawing): JsonObject | undefined {
  const { chance } = drawing;
  const [least, most] = [shape.floor("minProperties"), shape.ceiling("maxProperties")];
  const dependencies = shape.all("dependentRequired");
  const entries = new Map<string, Json>();

  /** Adds a property with all that depend on it, or nothing. */
  function add(name: string): boolean {
    if (dependencies.length > 0 || entries.has(name) || entries.size >= most) return addGroup(name);
    const value = drawing.part(shape.property(name), name);
    if (value !== undefined) entries.set(name, value);
    return value !== undefined;
  }

  function addGroup(name: string): boolean {
    const group = new Set([name]);
    for (const each of group) {
      for (const needs of dependencies) {
        if (Object.hasOwn(needs, each)) for (const need of needs[each] ?? []) group.add(need);
      }
    }
    const drawn = new Map<string, Json>();
    for (const each of group) {
      if (entries.has(each)) continue;
      const value = drawing.part(shape.property(each), each);
      if (value === undefined) return false;
      drawn.set(each, value);
    }
    if (entries.size + drawn.size > most)
      return drawing.fail("maxProperties leaves no room") ?? false;
    for (const [each, value] of drawn) entries.set(each, value);
    return true;
  }

  function addExtra(): void {
    if (extraNames(shape).length === 0) return;
    const name =
      drawing.isWild() && chance.happens(0.3)
        ? chance.pick(TROUBLESOME_NAMES)
        : drawing.part(chance.pick(extraNames(shape)), "");
    if (typeof name === "string" && !shape.withheld().includes(name)) add(name);
  }

  if (!shape.required().every(add)) return undefined;
  const optional = shape.names().filter((name) => !entries.has(name));
  const isLimited = least > 0 || most < Infinity;
  for (const name of isLimited ? chance.shuffled(optional) : optional) {
    if (drawing.wantsOptional() || entries.size < least) add(name);
  }
  if (isMap(shape) && drawing.wantsOptional()) {
    for (let count = drawing.isWild() ? chance.integer(1, 4) : 1; count > 0; count--) addExtra();
  }
  for (let tries = 20 + 5 * least; entries.size < least && tries > 0; tries--) addExtra();
  if (entries.size < least) return drawing.fail("too few properties are allowed for minProperties");
  return Object.fromEntries(entries);
}
