import type { Chance } from "../generate/chance.ts";
import { type Edge, statedEdges, unusualEdges } from "../generate/edges.ts";
import type { Case } from "../run/case.ts";
import { fingerprint } from "../schema/json.ts";
import { inputSchema, isInside } from "../wire/input.ts";

/** Enough for a body of a few hundred fields. */
const MOST_STATED = 3000;
const UNUSUAL_PER_RUN = 15;

/** The systematic pass: `base`, an ordinary case, changed in one place at a time. */
export function* boundaryCases(base: Case, chance: Chance, runs: number): Iterable<Case> {
  const { operation, content, input } = base;
  const schema = inputSchema(operation, content);
  const seen = new Set<string>();

  function* take(edges: Iterable<Edge>, limit: number, isAboutValues = false): Iterable<Case> {
    let count = 0;
    for (const { value, ...claim } of edges) {
      if (count >= limit) return;
      // The frame around the parameters is never sent, so it can be neither wrong nor odd.
      if ((isAboutValues || claim.kind === "broken") && !isInside(claim.at)) continue;
      const key = claim.kind + fingerprint(value);
      if (seen.has(key)) continue;
      seen.add(key);
      count++;
      yield { operation, content, input: value, claim: isInside(claim.at) ? claim : undefined };
    }
  }

  yield* take(statedEdges(schema, input, chance), MOST_STATED);
  yield* take(unusualEdges(schema, input, chance), runs * UNUSUAL_PER_RUN, true);
}
