import { spoil } from "../generate/breaches.ts";
import type { Chance } from "../generate/chance.ts";
import { anyMood } from "../generate/drawing.ts";
import type { Operation } from "../openapi/operation.ts";
import type { Case } from "../run/case.ts";
import { fingerprint } from "../schema/json.ts";
import { inputSchema, isInside, writableBodies } from "../wire/input.ts";
import { drawCase } from "./ordinary.ts";

const INVALID_SHARE = 0.25;

/** Up to `runs` different random cases. An operation with few possible inputs gets fewer. */
export function* randomCases(operation: Operation, chance: Chance, runs: number): Iterable<Case> {
  const bodies = writableBodies(operation);
  const seen = new Set<string>();
  for (let misses = 0; seen.size < runs && misses < 30;) {
    const isInvalid = chance.happens(INVALID_SHARE);
    const mood = isInvalid ? { wildness: 0, fullness: 0.7 } : anyMood(chance);
    const valid = drawCase(
      operation,
      chance,
      mood,
      bodies.length > 0 ? chance.pick(bodies) : undefined,
    );
    const sent = valid && isInvalid ? spoiled(valid, chance) : valid;
    const key = fingerprint(sent?.input);
    if (!sent || seen.has(key)) {
      misses++;
      continue;
    }
    misses = 0;
    seen.add(key);
    yield sent;
  }
}

function spoiled(valid: Case, chance: Chance): Case {
  const invalid = spoil(inputSchema(valid.operation, valid.content), valid.input, chance, isInside);
  if (!invalid) return valid;
  return {
    ...valid,
    input: invalid.value,
    claim: { kind: "broken", keyword: invalid.keyword, at: invalid.at },
  };
}
