import { inspect } from "node:util";
import { printable } from "../printable.ts";

/** The root of the clients' own errors. An exception of the app's is rethrown as it is. */
export class TestClientError extends Error {
  override name = "TestClientError";

  /** A message may quote the server. */
  constructor(message: string, options?: ErrorOptions) {
    super(printable(message), options);
  }
}

/** A wait reached its limit. */
export class TimeoutError extends TestClientError {
  override name = "TimeoutError";
}

/** The server could not be reached, hung up early, or died. */
export class ConnectionError extends TestClientError {
  override name = "ConnectionError";
}

export function timedOut(ms: number, awaited: string, advice = ""): TimeoutError {
  return new TimeoutError(
    `Timed out after ${ms} ms waiting for ${awaited}.${advice && ` ${advice}`}`,
  );
}

export function messageOf(error: unknown): string {
  if (!(error instanceof Error)) return inspect(error);
  // Failing to reach every address of a host gives an AggregateError with no message of its own.
  const isBare = error instanceof AggregateError && !error.message;
  return isBare ? error.errors.map(messageOf).join("; ") : error.message;
}
