import { type Exchange, isSuccess, jsonOf } from "../run/case.ts";
import { showPath, showValue, valueAt } from "../schema/json.ts";
import { isValid } from "../schema/judge.ts";
import { type BuiltInCheck, causeAt } from "./check.ts";

export const invalidAccepted = {
  name: "invalid-accepted",
  run(exchange) {
    const { claim, expected, input, response } = exchange;
    if (!isSuccess(exchange)) return undefined;
    const accepted = `The server answered ${response.status} to invalid input`;
    if (isMalformed(exchange))
      return { message: `${accepted}: the body is not JSON`, cause: "body" };
    if (claim?.kind !== "broken" || (expected !== "invalid" && !isKeptThoughUnknown(exchange)))
      return undefined;
    const value = valueAt(input, claim.at);
    const fault =
      value === undefined
        ? "is required but missing"
        : `is ${showValue(value)}, which breaks ${claim.keyword}`;
    return { message: `${accepted}: ${showPath(claim.at)} ${fault}`, cause: causeAt(claim.at) };
  },
} as const satisfies BuiltInCheck;

function isMalformed({ twist, content, operation }: Exchange): boolean {
  const isBadJson = twist?.kind === "body" && twist.contentType === undefined;
  return (
    isBadJson && operation.requiresBody && content !== undefined && !isValid(content.schema, {})
  );
}

/** Dropping a forbidden property is as good as refusing it. Keeping it is not. */
function isKeptThoughUnknown({ claim, input, response }: Exchange): boolean {
  if (
    !claim ||
    claim.at[0] !== "body" ||
    !/^(additional|unevaluated)Properties$/.test(claim.keyword)
  )
    return false;
  const kept = valueAt(jsonOf(response), claim.at.slice(1));
  return kept !== undefined && kept === valueAt(input, claim.at);
}
