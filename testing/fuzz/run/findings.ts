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

  /** Counts a suspicion towards a known finding, if it belongs to one. */
  merge(check: string, exchange: Exchange, { cause }: Suspicion): boolean {
    const group = this.#group(check, exchange);
    const known = group.find((finding) => finding.cause === cause) ?? group[MOST_CAUSES - 1];
    if (known) known.count++;
    return known !== undefined;
  }

  add(check: string, exchange: Exchange, { cause, message }: Suspicion): Finding {
    const finding = { check, cause, message, exchange, count: 1 };
    // Another job may have got there while this one was making sure.
    if (this.merge(check, exchange, finding)) return finding;
    this.#group(check, exchange).push(finding);
    this.all.push(finding);
    return finding;
  }

  #group(check: string, { operation }: Exchange): Finding[] {
    return remember(this.#groups, `${check} ${operation.label}`, () => []);
  }
}
