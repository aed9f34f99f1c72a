import type { Awaitable } from "../../../core/awaitable.ts";
import type { Chance } from "../generate/chance.ts";
import type { Api, Operation } from "../openapi/operation.ts";
import type { Case, Exchange, Expectation, FuzzResponse } from "../run/case.ts";
import type { Json } from "../schema/json.ts";
import type { FuzzRequest } from "../wire/request.ts";

/** A request and its response, as a user's check sees them. */
export interface CheckedExchange {
  readonly operation: Pick<Operation, "method" | "path" | "id" | "tags">;
  /** The request's values: `{ path, query, header, cookie, body }`. */
  readonly input: Json;
  readonly expected: Expectation;
  readonly request: FuzzRequest;
  readonly response: FuzzResponse;
  readonly elapsedMs: number;
  /** The exchanges that led up to this one, oldest first. */
  readonly earlier: readonly CheckedExchange[];
}

/** A rule of your own. `run` returns or throws what is wrong, and returns nothing if all is well. */
export interface Check {
  readonly name: string;
  run(exchange: CheckedExchange): Awaitable<string | undefined | void>;
}

/** What a built-in check may use to make sure of a suspicion. */
export interface Inquiry {
  readonly chance: Chance;
  /** Sends just this request again, changed or not. */
  readonly send: (changes?: Partial<Case>) => Promise<Exchange | undefined>;
  /** Runs the exchange and all that led up to it afresh, with one step changed. */
  readonly retry: (changes: Partial<Case>, step?: Exchange) => Promise<Exchange | undefined>;
}

export interface Suspicion {
  readonly message: string;
  /** Suspicions of one check and operation with the same cause are one finding. */
  readonly cause: string;
  /** Asked before a new cause is reported, where one exchange is not proof enough. */
  confirm?(inquiry: Inquiry): Promise<boolean>;
}

export interface CheckSettings {
  readonly api: Api;
  readonly strict: boolean;
  readonly maxResponseMs: number;
}

export interface BuiltInCheck {
  readonly name: string;
  run(exchange: Exchange, settings: CheckSettings): Awaitable<Suspicion | undefined>;
}

/** A place without its list indices, so that the same fault in two items has one cause. */
export function causeAt(at: readonly (string | number)[]): string {
  return at.filter((key) => !/^\d+$/.test(`${key}`)).join(".");
}
