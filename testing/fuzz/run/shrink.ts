import { simplerInvalid } from "../generate/arbitrary.ts";
import type { Chance } from "../generate/chance.ts";
import { simpler } from "../generate/simpler.ts";
import { fingerprint, type Json, sameJson, valueAt } from "../schema/json.ts";
import { isValid } from "../schema/judge.ts";
import { inputSchema } from "../wire/input.ts";
import type { Exchange } from "./case.ts";
import { rerun, type Send } from "./rerun.ts";

const MOST_REQUESTS = 600;
/** Only slow answers count against the time, so that a busy machine shrinks to the same result. */
const [SLOW_MS, MOST_SLOW_MS] = [100, 3000];

/**
 * Looks for fewer steps and simpler inputs that still fail. `stillFails` sees each candidate, so
 * the best so far is in hand even if the run ends meanwhile.
 */
export async function shrink(
  failing: Exchange,
  send: Send,
  chance: Chance,
  stillFails: (candidate: Exchange) => Promise<boolean>,
): Promise<void> {
  const tried = new Set<string>();
  let [requests, slowMs] = [0, 0];
  const counted: Send = async (sent, earlier) => {
    const exchange = await send(sent, earlier);
    requests++;
    if (exchange && exchange.elapsedMs > SLOW_MS) slowMs += exchange.elapsedMs;
    return exchange;
  };

  async function improve(best: Exchange): Promise<Exchange | undefined> {
    for (const { key, steps, change } of candidates(best)) {
      if (requests >= MOST_REQUESTS || slowMs > MOST_SLOW_MS) return undefined;
      if (tried.has(key)) continue;
      tried.add(key);
      const outcome = await rerun(steps, counted, chance, change);
      if (outcome && (await stillFails(outcome))) return outcome;
    }
    return undefined;
  }

  for (let best: Exchange | undefined = failing; best;) best = await improve(best);
}

function* candidates(last: Exchange) {
  const steps = [...last.earlier, last];
  // A read with no id of its own, such as a list, would still see what a dropped step left behind.
  const seesEverything = last.request.method === "GET" && !last.bindings?.length;
  const editable = seesEverything ? [last] : steps.toReversed();
  for (const step of editable.slice(1)) {
    if (steps.some(({ bindings }) => bindings?.some(({ from }) => from === step))) continue;
    const rest = steps.filter((other) => other !== step);
    yield { key: `without ${steps.indexOf(step)} of ${steps.length}`, steps: rest };
  }
  for (const step of editable) {
    for (const input of simplerInputs(step)) {
      const key = `${steps.indexOf(step)} ${fingerprint(difference(step.input, input))}`;
      yield { key, steps, change: { step, changes: { input } } };
    }
  }
}

/** Where two values first differ, and how. A change that failed once is not worth another request. */
function difference(before: Json | undefined, after: Json | undefined): Json {
  if (
    typeof before !== "object" ||
    typeof after !== "object" ||
    !before ||
    !after ||
    Array.isArray(before)
  )
    return [after ?? "absent"];
  const key =
    Object.keys(before).find((name) => valueAt(before, [name]) !== valueAt(after, [name])) ?? "";
  return [key, difference(valueAt(before, [key]), valueAt(after, [key]))];
}

/** Simpler inputs that mean the same: valid if it was, wrong in the same way if not, with the same ids. */
function* simplerInputs({
  operation,
  content,
  input,
  claim,
  bindings = [],
  response,
}: Exchange): Iterable<Json> {
  const schema = inputSchema(operation, content);
  const isAboutValue =
    claim?.kind === "read-only" ||
    (claim?.kind === "allowed" && response.status < 500 && response.status >= 400);
  const isKept = (other: Json) =>
    bindings.every(({ at }) => [undefined, valueAt(input, at)].includes(valueAt(other, at))) &&
    (!isAboutValue || sameJson(valueAt(other, claim.at), valueAt(input, claim.at)));
  if (isValid(schema, input)) {
    for (const other of simpler(input)) if (isKept(other) && isValid(schema, other)) yield other;
  } else {
    const invalid = { value: input, at: claim?.at ?? [], keyword: claim?.keyword ?? "" };
    for (const { value } of simplerInvalid(schema, invalid)) if (isKept(value)) yield value;
  }
}
