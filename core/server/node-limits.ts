import type { ServerOptions } from "node:http";
import { ConfigurationError } from "../configuration-error.ts";

/** The limits that hold before a request has a route. `null` lifts a timeout. */
export interface ServerLimits {
  /** Bytes in the request line and the headers. Default: Node's, 16,384. */
  maxHeaderSize?: number;
  /** How long a client may take to send them. Default: 60,000. */
  headersTimeoutMs?: number | null;
  /** How long it may take to send the whole request, body included. Default: 300,000. */
  requestTimeoutMs?: number | null;
  /** How long an idle connection stays open. Default: 72,000, past a load balancer's usual 60 s. */
  keepAliveTimeoutMs?: number | null;
}

export const SERVER_LIMIT_NAMES = [
  "maxHeaderSize",
  "headersTimeoutMs",
  "requestTimeoutMs",
  "keepAliveTimeoutMs",
] as const;

export function nodeLimits(limits: ServerLimits): ServerOptions {
  for (const name of SERVER_LIMIT_NAMES) {
    const given = limits[name] ?? 1;
    if (Number.isInteger(given) && given > 0) continue;
    throw new ConfigurationError(`serve(): ${name} must be a whole number from 1, not ${given}.`);
  }
  const {
    headersTimeoutMs = 60_000,
    requestTimeoutMs = 300_000,
    keepAliveTimeoutMs = 72_000,
  } = limits;
  const shortest = Math.min(headersTimeoutMs ?? Infinity, requestTimeoutMs ?? Infinity);
  return {
    maxHeaderSize: limits.maxHeaderSize,
    // Node refuses to give the headers longer than the whole request, and takes 0 for no limit.
    headersTimeout: headersTimeoutMs === null ? 0 : shortest,
    requestTimeout: requestTimeoutMs ?? 0,
    keepAliveTimeout: keepAliveTimeoutMs ?? 0,
    // It notices a timeout only when it looks, which by default is every 30 seconds.
    connectionsCheckingInterval: Math.min(1000, Math.ceil(shortest / 4)),
  };
}
