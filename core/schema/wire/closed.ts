import { remember } from "../../memo.ts";
import { childrenOf, type WireShape, type WireType } from "./wire-type.ts";

const closed = new WeakMap<WireShape, boolean>();

/** Kinds that hand a value to the user's code, or keep it, without looking inside. */
const OPEN_KINDS = new Set(["unknown", "instance", "pipe"]);

/**
 * Whether Zod itself judges every value that the decoder keeps, to a depth that the type fixes.
 * Such a decoder refuses a number that is not finite, and no nesting can overflow its stack.
 */
export function isClosed({ definition, shape }: WireType): boolean {
  if (definition.wrappers.some(({ kind }) => kind === "standard")) return false;
  return remember(closed, shape, () => {
    // A recursive type meets this answer on its way round.
    closed.set(shape, false);
    const isOpen = OPEN_KINDS.has(shape.kind) || shape.definition.node.keys === "loose";
    return !isOpen && !shape.definition.node.coerces && childrenOf(shape).every(isClosed);
  });
}
