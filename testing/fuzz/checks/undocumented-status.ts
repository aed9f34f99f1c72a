import { responseFor } from "../openapi/operation.ts";
import type { Suspicion } from "./check.ts";
import { COMMON_REFUSALS, type Observed } from "./documented-response.ts";

export const undocumentedStatus = {
  name: "undocumented-status",
  run(
    { operation, response: { status }, twist }: Observed,
    { strict }: { strict: boolean },
  ): Suspicion | undefined {
    if (status === 0 || status >= 500 || twist?.kind === "method") return undefined;
    if (operation.responses.length === 0 || responseFor(operation, status)) return undefined;
    // Generators give a route that declares nothing a stand-in, such as "200 Default Response".
    const isStandIn = operation.responses.every(
      ({ contents, description }) =>
        contents.length === 0 && /^(default response)?$/i.test(description),
    );
    if (!strict && (COMMON_REFUSALS.has(status) || status === 304 || isStandIn)) return undefined;
    const documented = operation.responses.map((each) => each.status).join(", ");
    return {
      message: `The status ${status} is not among those documented: ${documented}`,
      cause: `${status}`,
    };
  },
} as const;
