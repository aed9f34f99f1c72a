import { ValidationException } from "../../core/http/exceptions.ts";
import type { Fault } from "../../core/http/exchange.ts";
import type { HttpResponse } from "../../core/http/response.ts";
import { looksSecret } from "../../core/secret-names.ts";
import type { TraceStep } from "../trace/trace.ts";

/** What became of one persona's request to one route. */
export interface Access {
  /** `undecided`: something other than a refusal, such as a 400 or a crash, stopped the request. */
  readonly verdict: "allowed" | "refused" | "undecided";
  /** What the caller got instead of the handler's reply. */
  readonly status?: number;
  /** The name of the guard or middleware that stopped the request. */
  readonly by?: string;
  /** What it threw. */
  readonly error?: string;
  /** Middleware parameters that the persona lacked and was given, as `name=value`. */
  readonly assumed?: readonly string[];
}

export interface Observation {
  readonly url: URL;
  /** Whether the request got past the last guard. */
  readonly reached: boolean;
  readonly response: HttpResponse;
  readonly stop: TraceStep | undefined;
  /** The first exception. */
  readonly thrown: unknown;
  readonly faults: readonly Fault[];
}

export function verdictOf(observation: Observation): Access {
  const { reached, response, stop } = observation;
  const { status } = response;
  if (reached && status < 300) return { verdict: "allowed" };
  // A refusal on the way out comes too late: the handler would have run.
  const verdict = !reached && isRefusal(observation) ? "refused" : "undecided";
  return {
    verdict,
    status,
    ...(stop && { by: stop.name }),
    ...(stop?.error && { error: stop.error }),
  };
}

function isRefusal({ url, response, stop, thrown, faults }: Observation): boolean {
  if (faults.length > 0) return false;
  if (isBadCredential(thrown)) return true;
  // An exception handler may have made a page of a 401, or a 403 of an error of the app's own.
  const statuses = [stop?.status, response.status];
  if (statuses.includes(401) || statuses.includes(403)) return true;
  // A guard's 404 hides the route. A middleware's may only mean that a made-up value was not found.
  if (statuses.includes(404)) return stop?.kind === "guard";
  // Being sent to the same path, by HTTPS or on another host, says nothing about who may enter.
  const location = response.headers.get("location");
  const isRedirect = response.status >= 300 && response.status < 400 && location !== null;
  return isRedirect && !isSamePath(URL.parse(location, url.href), url);
}

/** A middleware that declares its credential as a parameter refuses with a 400. */
function isBadCredential(thrown: unknown): boolean {
  if (!(thrown instanceof ValidationException)) return false;
  return (thrown.extra ?? []).some(({ source, key }) => source !== "body" && looksSecret(key));
}

function isSamePath(one: URL | null, other: URL): boolean {
  return one?.pathname.replace(/\/$/, "") === other.pathname.replace(/\/$/, "");
}
