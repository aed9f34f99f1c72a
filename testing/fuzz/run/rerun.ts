import type { Chance } from "../generate/chance.ts";
import { refreshed } from "../phases/ordinary.ts";
import { valueAt, withValueAt } from "../schema/json.ts";
import { schemaAt } from "../schema/shape.ts";
import { extract } from "../state/extract.ts";
import { inputSchema } from "../wire/input.ts";
import { type Binding, type Case, caseOf, type Exchange, isSuccess } from "./case.ts";

export type Send = (sent: Case, earlier: readonly Exchange[]) => Promise<Exchange | undefined>;

/** A case with the status that it got, which is all that a rerun needs of an exchange. */
export interface Step extends Omit<Case, "bindings"> {
  readonly response: { readonly status: number };
  readonly bindings?: readonly (Omit<Binding, "from"> & { readonly from: Step })[];
}

/**
 * Sends steps again, each with the new ids that those before it yield, and gives the last exchange.
 * It gives nothing if a step that had succeeded now fails.
 */
export async function rerun(
  steps: readonly Step[],
  send: Send,
  chance: Chance,
  change?: { step: Step; changes: Partial<Omit<Case, "bindings">> },
): Promise<Exchange | undefined> {
  const done = new Map<Step, Exchange>();
  for (const step of steps) {
    const isChanged = step === change?.step;
    const sent = rebound(isChanged ? { ...step, ...change.changes } : step, done);
    let exchange = sent && (await send(sent, [...done.values()]));
    const clashes = exchange?.response.status === 409 && step.response.status !== 409;
    if (sent && clashes)
      exchange = await send(refreshed(sent, chance, step.input), [...done.values()]);
    if (!exchange || step === steps.at(-1)) return exchange;
    if (step.response.status < 300 && !isSuccess(exchange)) return undefined;
    done.set(step, exchange);
  }
  return undefined;
}

function rebound(step: Step, done: ReadonlyMap<Step, Exchange>): Case | undefined {
  const schema = inputSchema(step.operation, step.content);
  const bindings: Binding[] = [];
  let { input } = step;
  for (const { at, want, from: original } of step.bindings ?? []) {
    if (valueAt(input, at) === undefined) continue;
    const from = done.get(original);
    const value = from && extract(from, want, schemaAt(schema, input, at));
    if (!from || value === undefined) return undefined;
    input = withValueAt(input, at, value);
    bindings.push({ at, want, from });
  }
  return caseOf({ ...step, input, bindings });
}
