import { didYouMean } from "../../../core/suggest.ts";
import { FuzzError, messageOf } from "../fuzz-error.ts";
import type { BuiltInCheck, Check } from "./check.ts";
import { contentType } from "./content-type.ts";
import { createdUnavailable } from "./created-unavailable.ts";
import { credentialsIgnored } from "./credentials-ignored.ts";
import { invalidAccepted } from "./invalid-accepted.ts";
import { readOnlyWritten } from "./read-only-written.ts";
import { responseHeaders } from "./response-headers.ts";
import { responseSchema } from "./response-schema.ts";
import { responseTime } from "./response-time.ts";
import { serverError } from "./server-error.ts";
import { undocumentedStatus } from "./undocumented-status.ts";
import { unsupportedMethod } from "./unsupported-method.ts";
import { useAfterDelete } from "./use-after-delete.ts";
import { validRejected } from "./valid-rejected.ts";
import { writeOnlyLeaked } from "./write-only-leaked.ts";

const BUILT_IN = [
  serverError,
  undocumentedStatus,
  contentType,
  responseSchema,
  responseHeaders,
  invalidAccepted,
  validRejected,
  credentialsIgnored,
  unsupportedMethod,
  useAfterDelete,
  createdUnavailable,
  writeOnlyLeaked,
  readOnlyWritten,
  responseTime,
] as const;

export type CheckName = (typeof BUILT_IN)[number]["name"];

export const CHECK_NAMES: readonly CheckName[] = BUILT_IN.map(({ name }) => name);

export interface CheckSelection {
  /** The built-in checks to run. Default: all. */
  readonly checks?: readonly CheckName[] | undefined;
  readonly excludeChecks?: readonly CheckName[] | undefined;
  /** Checks of your own, run as well. */
  readonly customChecks?: readonly Check[] | undefined;
}

export function selectChecks({
  checks = CHECK_NAMES,
  excludeChecks = [],
  customChecks = [],
}: CheckSelection): BuiltInCheck[] {
  const unknown = [...checks, ...excludeChecks].find((name) => !CHECK_NAMES.includes(name));
  if (unknown !== undefined) {
    const advice =
      didYouMean(String(unknown), CHECK_NAMES) || ` The checks are ${CHECK_NAMES.join(", ")}.`;
    throw new FuzzError(`There is no check named ${JSON.stringify(unknown)}.${advice}`);
  }
  const chosen = BUILT_IN.filter(
    ({ name }) => checks.includes(name) && !excludeChecks.includes(name),
  );
  return [...chosen, ...customChecks.map(adopt)];
}

function adopt(check: Check): BuiltInCheck {
  return {
    name: check.name,
    async run(exchange) {
      if (exchange.response.status === 0) return undefined;
      const message = await Promise.resolve(exchange)
        .then((each) => check.run(each))
        .catch(messageOf);
      return typeof message === "string" ? { message, cause: "" } : undefined;
    },
  };
}
