import type { Incoming } from "../../core/http/exchange.ts";
import { HeaderMap } from "../../core/http/headers.ts";
import { consoleLogger } from "../../core/logger.ts";
import type { Witness } from "./transport.ts";

/** Reports an exception that escaped another framework's app, and gives the 500 to stand for it. */
export function reportCrash(error: unknown, { method, target }: Incoming, witness: Witness) {
  if (witness({ error, handled: false })) {
    consoleLogger.error({ err: error }, `${method} ${target} failed`);
  }
  return { status: 500, headers: new HeaderMap(), body: "Internal Server Error" };
}
