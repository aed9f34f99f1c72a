import { remember } from "../../../core/memo.ts";
import type { Suspicion } from "../checks/check.ts";
import type { Exchange } from "./case.ts";

export interface Finding {
  readonly check: string;
  readonly cause: string;
  message: string;
  exchange: Exchange;
  count: number;
}

/** More causes than this, for one check and one operation, are nearly always one fault in many guises. */
const MOST_CAUSES = 5;

/** What a run has found, with duplicates merged. */
export class Findings {
  readonly all: Finding[] = [];
  readonly #groups = new Map<string, Finding[]>();

  /** Counts a suspicion towards a known finding, unless it is new or a better witness. */
  merge(check: string, exchange: Exchange, { cause }: Suspicion): boolean {
    const group = this.#group(check, exchange);
    const same = group.find((finding) => finding.cause === cause);
    if (same && isBetterWitness(exchange, same.exchange)) return false;
    const known = same ?? group[MOST_CAUSES - 1];
    if (known) known.count++;
    return known !== undefined;
  }

  add(check: string, exchange: Exchange, { cause, message }: Suspicion): Finding {
    const group = this.#group(check, exchange);
    const known = group.find((finding) => finding.cause === cause);
    if (known) return Object.assign(known, { message, exchange, count: known.count + 1 });
    const finding = { check, cause, message, exchange, count: 1 };
    group.push(finding);
    this.all.push(finding);
    return finding;
  }

  #group(check: string, { operation }: Exchange): Finding[] {
    return remember(this.#groups, `${check} ${operation.label}`, () => []);
  }
}

/** A request that clashed with one which happened to be stored will not clash on a fresh server. */
function isBetterWitness(exchange: Exchange, known: Exchange): boolean {
  if (restsOnGuess(known) && !restsOnGuess(exchange)) return true;
  return exchange.twist?.kind === "repeat" && !known.twist && known.response.status >= 500;
}

/** A guessed id that happened to exist will not exist on the server that replays the case. */
function restsOnGuess({ operation, bindings = [] }: Exchange): boolean {
  return operation.path.includes("{") && bindings.length === 0;
}
