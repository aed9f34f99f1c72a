import { type DocumentedResponse, type Operation, responseFor } from "../openapi/operation.ts";
import type { Case, FuzzResponse } from "../run/case.ts";
import { asObject, valueAt } from "../schema/json.ts";
import { textOf } from "../wire/styles.ts";

/** What the checks of a response against its document need. They also run outside the fuzzer. */
export interface Observed extends Partial<Pick<Case, "input" | "claim" | "twist">> {
  readonly operation: Operation;
  readonly response: FuzzResponse;
}

/** Refusals that any operation can meet, from a router, a guard, a limit or a proxy. */
export const COMMON_REFUSALS: ReadonlySet<number> = new Set([
  400, 401, 403, 404, 405, 406, 408, 409, 413, 414, 415, 422, 429, 431,
]);

/** The documented response to hold an answer to, unless the answer is not the operation's own. */
export function documentedResponse(observed: Observed): DocumentedResponse | undefined {
  const { operation, response, twist } = observed;
  const { status } = response;
  if (status === 0 || status >= 500 || twist?.kind === "method") return undefined;
  const documented = responseFor(operation, status);
  if (!COMMON_REFUSALS.has(status)) return documented;
  // A framework answers in its own words when it cannot route or parse a request.
  const isGarbled = twist?.kind === "body" || twist?.kind === "escape";
  if (isGarbled || hasOddPath(observed) || hasOddBody(observed)) return undefined;
  const isFromOutside =
    ![400, 404, 409, 422].includes(status) && documented?.status !== `${status}`;
  return isFromOutside ? undefined : documented;
}

function hasOddPath({ input, claim }: Observed): boolean {
  if (claim?.kind === "broken" && claim.at[0] === "path") return true;
  return Object.values(asObject(valueAt(input, ["path"]))).some(
    (value) => !/^\w[\w-]{0,63}$/.test(textOf(value)),
  );
}

function hasOddBody({ operation, input }: Observed): boolean {
  if (input === undefined || operation.bodies.length === 0) return false;
  const body = valueAt(input, ["body"]);
  return body == null || typeof body !== "object" || JSON.stringify(body).includes('"__proto__"');
}
