import { asText, childAt, showValue } from "../schema/json.ts";
import { Shape } from "../schema/shape.ts";
import { isReadable } from "../wire/readings.ts";
import type { Suspicion } from "./check.ts";
import { documentedResponse, type Observed } from "./documented-response.ts";

export const responseHeaders = {
  name: "response-headers",
  run(observed: Observed): Suspicion | undefined {
    const { status, headers } = observed.response;
    for (const { name, required, schema } of documentedResponse(observed)?.headers ?? []) {
      const value = asText(childAt(headers, name.toLowerCase()));
      if (value === undefined) {
        if (required)
          return {
            message: `The ${status} response lacks its required header ${name}`,
            cause: name,
          };
        continue;
      }
      const shape = Shape.of(schema);
      // Documents loosely call an HTTP date a date-time, and a relative Location a URI.
      const isCustomary =
        (shape.all("format").includes("date-time") && value.endsWith(" GMT")) ||
        (shape.all("format").some((format) => /^ur[il]$/.test(format)) && value.startsWith("/"));
      if (isCustomary || shape.likelyTypes().includes("object") || isReadable(schema, value))
        continue;
      return {
        message: `The ${status} response's header ${name} breaks its schema: ${showValue(value)}`,
        cause: name,
      };
    }
    return undefined;
  },
} as const;
