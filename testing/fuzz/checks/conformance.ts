import type { Operation } from "../openapi/operation.ts";
import type { FuzzResponse } from "../run/case.ts";
import { contentType } from "./content-type.ts";
import { responseHeaders } from "./response-headers.ts";
import { responseSchema } from "./response-schema.ts";
import { undocumentedStatus } from "./undocumented-status.ts";
import { writeOnlyLeaked } from "./write-only-leaked.ts";

/** Each way in which one response departs from its operation's document. Every status must be listed. */
export function responseProblems(operation: Operation, response: FuzzResponse): string[] {
  const checks = [
    undocumentedStatus,
    contentType,
    responseSchema,
    responseHeaders,
    writeOnlyLeaked,
  ];
  const problems = checks.flatMap(
    (check) => check.run({ operation, response }, { strict: true })?.message ?? [],
  );
  const isFailure =
    response.status >= 500 &&
    !operation.responses.some(({ status }) =>
      [`${response.status}`, "5XX", "default"].includes(status),
    );
  return isFailure ? [`The server answered ${response.status}, which is not documented`] : problems;
}
