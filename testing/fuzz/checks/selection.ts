import { FuzzError, messageOf, refuseUnknown } from "../fuzz-error.ts";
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

/** The name of a built-in check, or of one of your own. */
type AnyCheckName = CheckName | (string & {});

export interface CheckSelection {
  /** The checks to run. Default: all. Your own all run too, unless it names some of them. */
  readonly checks?: readonly AnyCheckName[] | undefined;
  readonly excludeChecks?: readonly AnyCheckName[] | undefined;
  /** Checks of your own, beside the built-in ones. */
  readonly customChecks?: readonly Check[] | undefined;
}

export function selectChecks({
  checks,
  excludeChecks = [],
  customChecks = [],
}: CheckSelection): BuiltInCheck[] {
  if (!Array.isArray(customChecks) || !customChecks.every(isCheck))
    throw new FuzzError("customChecks takes a list of { name, run }");
  const all = [...BUILT_IN, ...customChecks.map(adopt)];
  const names = all.map(({ name }) => name);
  const twice = names.find((name, index) => names.indexOf(name) < index);
  if (twice !== undefined) throw new FuzzError(`Two checks are named "${twice}".`);
  refuseUnknown("check", checks ?? [], names);
  refuseUnknown("check", excludeChecks, names);
  const own = customChecks.map(({ name }) => name);
  const chosen = [...(checks ?? names), ...(checks?.some((name) => own.includes(name)) ? [] : own)];
  return all.filter(({ name }) => chosen.includes(name) && !excludeChecks.includes(name));
}

function isCheck(check: Partial<Check> | undefined): boolean {
  return typeof check?.name === "string" && typeof check.run === "function";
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
