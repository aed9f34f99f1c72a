import { z } from "zod";
import { declaredAt } from "../configuration-error.ts";
import type { SchemaContext } from "../schema/context.ts";
import { once } from "../memo.ts";
import { FieldDefinition } from "../schema/field-definition.ts";
import type { Schema } from "../schema/schema.ts";
import { createEncoder } from "../schema/wire/encoder.ts";
import { createJsonWriter } from "../schema/wire/json-writer.ts";
import { NO_POLICY, type Policy } from "../schema/wire/policy.ts";
import { wireTypeOf } from "../schema/wire/view.ts";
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

export interface OutputOptions {
  returns?: Schema | undefined;
  dto?: Dto | null | undefined;
  /** The route's body. With nothing else to go by, a handler that echoes it sends no secret. */
  data?: Schema | undefined;
}

export function resolveOutput(
  { returns, dto, data }: OutputOptions,
  context: SchemaContext,
): ResolvedOutput {
  const wire = declaredAt(returns ? "returns" : "the return DTO", () =>
    data && !returns && !dto
      ? wireTypeOf(UNDECLARED, { direction: "output", context, policy: secretsOf(data, context) })
      : routeWireType(returns ?? UNDECLARED, dto, "output", context),
  );
  const encoder = once(() => createEncoder(wire));
  const writer = once(() => createJsonWriter(wire));
  const takesBytes = () =>
    alternatives(wire).some(
      ({ shape }) =>
        ["bytes", "unknown", "file"].includes(shape.kind) && !wire.definition.node.reverse,
    );
  return {
    isDeclared: returns !== undefined,
    wire,
    encode: (value) => (value instanceof Uint8Array && takesBytes() ? value : encoder()(value)),
    encodeJson: (value) => writer()(value),
  };
}

/** Looks out for those objects of the body's type that have a field which must not be sent. */
function secretsOf(data: Schema, { namespace }: SchemaContext): Policy {
  const models: FieldDefinition[] = [];
  FieldDefinition.from(data, { namespace }).matchesRecursively((each) => {
    if (each.fields.some((field) => field.isMarkedOutOf("output"))) models.push(each);
    return false;
  });
  return models.length > 0 ? { ...NO_POLICY, key: "secrets", models } : NO_POLICY;
}
