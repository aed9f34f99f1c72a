import { contentFor, essenceOf } from "../openapi/media-types.ts";
import type { Suspicion } from "./check.ts";
import { documentedResponse, type Observed } from "./documented-response.ts";

export const contentType = {
  name: "content-type",
  run(observed: Observed): Suspicion | undefined {
    const { status, headers, body } = observed.response;
    const contents = documentedResponse(observed)?.contents ?? [];
    const actual = headers["content-type"];
    if (contents.length === 0 || body === "" || contentFor(contents, actual)) return undefined;
    const documented = contents.map(({ mediaType }) => mediaType).join(" or ");
    return {
      message: `The ${status} response has ${actual ? `the type ${essenceOf(actual)}` : "no content type"}, but is documented as ${documented}`,
      cause: `${status}`,
    };
  },
} as const;
