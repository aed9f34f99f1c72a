import { isSuccess } from "../run/case.ts";
import type { BuiltInCheck } from "./check.ts";

const DESCRIPTIONS = {
  missing: "without credentials",
  empty: "with empty credentials",
  wrong: "with made-up credentials",
  altered: "with one character of its credentials changed",
};

export const credentialsIgnored = {
  name: "credentials-ignored",
  run(exchange) {
    const { twist, response } = exchange;
    if (twist?.kind !== "credentials" || !isSuccess(exchange)) return undefined;
    return {
      message: `The operation is documented as secured, but answered ${response.status} to a request ${DESCRIPTIONS[twist.how]}`,
      cause: "",
    };
  },
} as const satisfies BuiltInCheck;
