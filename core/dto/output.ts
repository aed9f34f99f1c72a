import { z } from "zod";
import { declaredAt } from "../configuration-error.ts";
import type { SchemaContext } from "../schema/context.ts";
import { once } from "../memo.ts";
import type { Schema } from "../schema/schema.ts";
import { createEncoder } from "../schema/wire/encoder.ts";
import { alternatives, type WireType } from "../schema/wire/wire-type.ts";
import { type Dto, routeWireType } from "./dto.ts";

export interface ResolvedOutput {
  /** Whether `returns` says what is sent. If not, `wire` is of unknown type. */
  isDeclared: boolean;
  wire: WireType;
  /** Plain JSON values; but bytes that are the whole value stay bytes. */
  encode(value: unknown): unknown;
  encodeJson(value: unknown): string;
}

const UNDECLARED = z.unknown();

export function resolveOutput(
  { returns, dto }: { returns?: Schema | undefined; dto?: Dto | null | undefined },
  context: SchemaContext,
): ResolvedOutput {
  const wire = declaredAt(returns ? "returns" : "the return DTO", () =>
    routeWireType(returns ?? UNDECLARED, dto, "output", context),
  );
  const encoder = once(() => createEncoder(wire));
  const takesBytes = () =>
    alternatives(wire).some(
      ({ shape }) =>
        ["bytes", "unknown", "file"].includes(shape.kind) && !wire.definition.node.reverse,
    );
  return {
    isDeclared: returns !== undefined,
    wire,
    encode: (value) => (value instanceof Uint8Array && takesBytes() ? value : encoder()(value)),
    encodeJson: (value) => JSON.stringify(encoder()(value) ?? null),
  };
}
