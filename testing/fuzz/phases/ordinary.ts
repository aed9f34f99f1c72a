import type { Chance } from "../generate/chance.ts";
import { tryDraw } from "../generate/draw.ts";
import { FULL, MINIMAL, type Mood } from "../generate/drawing.ts";
import { TROUBLESOME_STRINGS } from "../generate/troublemakers.ts";
import type { Content, Operation } from "../openapi/operation.ts";
import { type Case, caseOf } from "../run/case.ts";
import { type Json, startsWith, valueAt, withValueAt } from "../schema/json.ts";
import { isValid } from "../schema/judge.ts";
import { Shape, sitesOf } from "../schema/shape.ts";
import { inputSchema, writableBodies } from "../wire/input.ts";
import { isSendable } from "../wire/request.ts";
import { exampleCases } from "./examples.ts";

/** A random valid case. It always has a body if it can; the boundary pass tries leaving that out. */
export function drawCase(
  operation: Operation,
  chance: Chance,
  mood: Mood,
  content: Content | undefined = writableBodies(operation)[0],
): Case | undefined {
  let input = tryDraw(Shape.of(inputSchema(operation, content)), chance, mood);
  if (input === undefined) return undefined;
  if (content && valueAt(input, ["body"]) === undefined) {
    input = withValueAt(input, ["body"], tryDraw(Shape.of(content.schema), chance, mood));
  }
  for (const parameter of operation.parameters) {
    const at = [parameter.location, parameter.name];
    for (let tries = 0; tries < 4 && !isSendable(parameter, valueAt(input, at)); tries++) {
      input = withValueAt(input, at, tryDraw(Shape.of(parameter.schema), chance, FULL));
    }
  }
  return { operation, content, input };
}

/** A case with no optional parameter, for reading a resource or a list just as it is. */
export function plainCase(operation: Operation, chance: Chance): Case | undefined {
  return drawCase(operation, chance, MINIMAL);
}

/** Requests that a server is likely to accept, the likeliest first. `accepted` is one that it did. */
export function* ordinaryCases(
  operation: Operation,
  chance: Chance,
  accepted?: Case,
): Iterable<Case> {
  const drawn = (fullness: number) => {
    const sent = drawCase(operation, chance, { wildness: 0, fullness });
    return sent ? [sent] : [];
  };
  if (operation.method !== "GET") yield* drawn(accepted ? chance.pick([0, 0.5, 1]) : 1);
  if (accepted) yield refreshed(caseOf(accepted), chance);
  yield* drawn(0);
  if (operation.parameters.length + operation.bodies.length === 0) return;
  yield* exampleCases(operation, chance).slice(0, 2);
  for (let tries = 0; tries < 12; tries++) yield* drawn((tries % 3) / 2);
}

/**
 * The same case with new names, codes and addresses, to get past a clash with something stored.
 * What the case is about stays, as does all that differs from `unchangedFrom`.
 */
export function refreshed(sent: Case, chance: Chance, unchangedFrom = sent.input): Case {
  const schema = inputSchema(sent.operation, sent.content);
  const fixed = [...(sent.bindings ?? []), ...(sent.claim ? [sent.claim] : [])];
  let { input } = sent;
  for (const { at, value, shape } of sitesOf(schema, input, 200)) {
    if (!isReplaceable(value) || shape.members() || value !== valueAt(unchangedFrom, at)) continue;
    if (fixed.some((each) => each.at.length > 1 && startsWith(at, each.at))) continue;
    const fresh = tryDraw(shape, chance, MINIMAL, `${at.at(-1)}`);
    if (typeof fresh === "string" && shape.accepts(value)) input = withValueAt(input, at, fresh);
  }
  return isValid(schema, input) === isValid(schema, sent.input) ? { ...sent, input } : sent;
}

/** An unusual text may be the very thing that matters, and so may the order of dates. */
function isReplaceable(value: Json): boolean {
  if (typeof value !== "string" || TROUBLESOME_STRINGS.includes(value)) return false;
  return /^[\w@.:/+-]{1,64}$/.test(value) && !/^\d{4}-\d\d-\d\d/.test(value);
}
