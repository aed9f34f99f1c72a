import { tryDraw } from "../generate/draw.ts";
import { FULL } from "../generate/drawing.ts";
import { type Exchange, isSuccess, jsonOf } from "../run/case.ts";
import { type Path, sameJson, showPath, showValue, valueAt, withValueAt } from "../schema/json.ts";
import { Shape } from "../schema/shape.ts";
import { readOnlyFields } from "../phases/read-only.ts";
import { type BuiltInCheck, causeAt } from "./check.ts";

/** A server may refuse a read-only field or ignore it, but not keep it. */
export const readOnlyWritten = {
  name: "read-only-written",
  run(exchange) {
    const write = exchange.claim?.kind === "read-only" ? exchange : exchange.earlier.at(-1);
    if (write?.claim?.kind !== "read-only" || !isSuccess(write)) return undefined;
    const { at } = write.claim;
    // A write that shows the value itself has been reported already.
    if (!shows(exchange, write, at) || (write !== exchange && shows(write, write, at)))
      return undefined;
    const sent = valueAt(write.input, at);
    return {
      message: `${showPath(at)} is read-only, but ${write.operation.label} set it to ${showValue(sent)}`,
      cause: causeAt(at),
      // The server might have chosen that very value by itself, but not twice.
      async confirm({ chance, retry }) {
        const field = readOnlyFields(write).find((each) => sameJson(each.at, at));
        const others = Array.from(
          { length: 12 },
          () => field && tryDraw(Shape.of(field.schema), chance, FULL),
        );
        // Nor is it the next number, which a counter would give.
        const other = others.find(
          (value) =>
            value !== undefined &&
            !sameJson(value, sent) &&
            !(typeof sent === "number" && value === sent + 1),
        );
        if (other === undefined) return false;
        const input = withValueAt(write.input, at, other);
        const outcome = await retry({ input }, write);
        return outcome !== undefined && shows(outcome, { input }, at);
      },
    };
  },
} as const satisfies BuiltInCheck;

function shows(exchange: Exchange, { input }: Pick<Exchange, "input">, at: Path): boolean {
  const body = isSuccess(exchange) ? jsonOf(exchange.response) : undefined;
  const sent = valueAt(input, at);
  return [body, valueAt(body, ["data"])].some(
    (root) => sent !== undefined && sameJson(valueAt(root, at.slice(1)), sent),
  );
}
