import { essenceOf } from "../openapi/media-types.ts";
import { isSuccess } from "../run/case.ts";
import type { BuiltInCheck } from "./check.ts";

/** Many routers answer an unknown method with 404, which passes. A 405 must say what is allowed. */
export const unsupportedMethod = {
  name: "unsupported-method",
  run(exchange, { api }) {
    const { operation, twist, response } = exchange;
    if (twist?.kind !== "method") return undefined;
    // A single-page app's fallback answers any GET.
    if (isSuccess(exchange) && essenceOf(response.headers["content-type"]) !== "text/html") {
      return {
        message: `${twist.method} is not documented for this path, but was answered ${response.status}`,
        cause: "accepted",
      };
    }
    if (response.status !== 405) return undefined;
    const { allow } = response.headers;
    if (allow === undefined) {
      return {
        message: `The 405 response to ${twist.method} has no Allow header (RFC 9110, section 15.5.6)`,
        cause: "allow",
      };
    }
    const allowed = allow.toUpperCase().split(/\s*,\s*/);
    const documented = api.operations
      .filter(({ path }) => path === operation.path)
      .map(({ method }) => method);
    const missing = documented.filter(
      (method) => !allowed.includes(method) && !/HEAD|OPTIONS/.test(method),
    );
    if (missing.length === 0 && !allowed.includes(twist.method)) return undefined;
    const fault =
      missing.length > 0 ? `leaves out ${missing.join(", ")}` : `lists ${twist.method} itself`;
    return {
      message: `The 405 response to ${twist.method} has "Allow: ${allow}", which ${fault}`,
      cause: "allow",
    };
  },
} as const satisfies BuiltInCheck;
