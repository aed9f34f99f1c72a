import { tryDraw } from "../generate/draw.ts";
import { MINIMAL } from "../generate/drawing.ts";
import { type Exchange, isRead, isSuccess } from "../run/case.ts";
import { type Json, valueAt, withValueAt } from "../schema/json.ts";
import { Shape } from "../schema/shape.ts";
import { pathOf } from "../wire/request.ts";
import type { BuiltInCheck, Inquiry } from "./check.ts";

export const useAfterDelete = {
  name: "use-after-delete",
  run(exchange) {
    const { request, response, earlier } = exchange;
    if (response.status !== 200 && response.status !== 204) return undefined;
    if (earlier.length === 0 || (request.method !== "GET" && request.method !== "PATCH"))
      return undefined;
    const path = pathOf(request.url);
    const last = earlier.findLastIndex((step) => isSuccess(step) && !isRead(step.request.method));
    const deletion = earlier[last];
    // 202 promises the deletion only for later.
    if (
      deletion?.request.method !== "DELETE" ||
      deletion.response.status === 202 ||
      pathOf(deletion.request.url) !== path
    )
      return undefined;
    // After other changes, or on a resource that was only found, a DELETE may have nothing left to do.
    const previous = earlier
      .slice(0, last)
      .findLast((step) => isSuccess(step) && !isRead(step.request.method));
    if (!deletion.bindings?.some(({ from }) => from === previous)) return undefined;
    const isReading = (step: Exchange) =>
      step.request.method === "GET" && pathOf(step.request.url) === path;
    const before = earlier[last - 1];
    // A DELETE may cancel or archive. It then shows: the resource reads differently, or not at all.
    const isUntouched =
      request.method === "GET"
        ? before?.request.url === request.url &&
          isReading(before) &&
          wording(before) === wording(exchange)
        : earlier
            .slice(last)
            .some((step) => isReading(step) && [404, 410].includes(step.response.status));
    if (!isUntouched) return undefined;
    return {
      message: `${request.method} answered ${response.status} after DELETE ${path} had answered ${deletion.response.status}`,
      cause: "",
      confirm: (inquiry) => isUnknownRefused(exchange, inquiry),
    };
  },
} as const satisfies BuiltInCheck;

/** The body without the counters and clocks that change by themselves. */
function wording({ response }: Exchange): string {
  return `${response.status} ${response.body.replace(/\d+/g, "0")}`;
}

/** An operation that answers for any id at all has no notion of a missing resource. */
async function isUnknownRefused(
  { operation, input }: Exchange,
  { chance, send }: Inquiry,
): Promise<boolean> {
  const parameter = operation.parameters.findLast(({ location }) => location === "path");
  if (!parameter) return false;
  const at = ["path", parameter.name];
  const shape = Shape.of(parameter.schema);
  const far: Json[] = typeof valueAt(input, at) === "number" ? [987_654_321, 987_654, 9876] : [];
  const unknown = far.find((id) => shape.accepts(id)) ?? tryDraw(shape, chance, MINIMAL);
  const outcome = await send({ input: withValueAt(input, at, unknown) });
  return outcome !== undefined && !isSuccess(outcome);
}
