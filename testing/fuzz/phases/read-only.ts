import type { Chance } from "../generate/chance.ts";
import { tryDraw } from "../generate/draw.ts";
import { FULL } from "../generate/drawing.ts";
import { isJson } from "../openapi/media-types.ts";
import type { Case } from "../run/case.ts";
import { isMarked } from "../schema/direction.ts";
import { isObject, type Path, valueAt, withValueAt } from "../schema/json.ts";
import type { Schema } from "../schema/schema.ts";
import { schemaAt, Shape, sitesOf } from "../schema/shape.ts";

/** The read-only fields that could be added to a case's body, as its request or its response marks them. */
export function readOnlyFields({
  operation,
  content,
  input,
}: Case): { at: Path; schema: Schema }[] {
  const body = valueAt(input, ["body"]);
  if (!content || body === undefined) return [];
  const answer = operation.responses
    .filter(({ status }) => status.startsWith("2"))
    .flatMap(({ contents }) => contents)
    .find(({ mediaType }) => isJson(mediaType));
  return sitesOf(content.schema, body, 100).flatMap(({ at, value, shape }) => {
    if (!isObject(value)) return [];
    const shown = answer && Shape.of(schemaAt(answer.schema, body, at)).fitting(value);
    const markedThere =
      shown?.names().filter((name) => isMarked(shown.property(name), "readOnly")) ?? [];
    return [...new Set([...shape.withheld(), ...markedThere])]
      .filter((name) => !shape.names().includes(name))
      .map((name) => ({
        at: ["body", ...at, name],
        schema: (shown && markedThere.includes(name) ? shown : shape).property(name),
      }));
  });
}

/** One case for each read-only field, which tries to set it. */
export function readOnlyCases(base: Case, chance: Chance): Case[] {
  return readOnlyFields(base).flatMap(({ at, schema }) => {
    const value = tryDraw(Shape.of(schema), chance, FULL, `${at.at(-1)}`);
    if (value === undefined) return [];
    return [
      {
        ...base,
        input: withValueAt(base.input, at, value),
        claim: { kind: "read-only", keyword: "readOnly", at },
      },
    ];
  });
}
