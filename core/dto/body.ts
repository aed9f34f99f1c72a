import { andThen, type Awaitable } from "../awaitable.ts";
import { ConfigurationError, declaredAt } from "../configuration-error.ts";
import type { BodySource } from "../http/body/source.ts";
import { DEFAULT_LIMITS } from "../http/limits.ts";
import type { SchemaContext } from "../schema/context.ts";
import { once } from "../memo.ts";
import type { Decoded, Schema } from "../schema/schema.ts";
import { createDecoder } from "../schema/wire/decoder.ts";
import { gapsIn, reachable, type WireType } from "../schema/wire/wire-type.ts";
import {
  BODY_FORMATS,
  type BodyFormatName,
  chooseFormat,
  type DataEncoding,
} from "./body-format.ts";
import { type Dto, routeWireType } from "./dto.ts";
import { DtoData, DtoDataDeclaration } from "./dto-data.ts";

export type { DataEncoding };

export interface BodyOptions {
  data: Schema | DtoDataDeclaration<Schema>;
  dataEncoding?: DataEncoding | undefined;
  dto?: Dto | null | undefined;
  maxProblems?: number;
}

export interface ResolvedBody {
  format: BodyFormatName;
  mediaType: string;
  required: boolean;
  /** Whether the handler gets a `DtoData`. */
  isDtoData: boolean;
  wire: WireType;
  /** Throws a 400, 413 or 415 exception for a body that cannot be read at all. */
  read(request: BodySource): Awaitable<Decoded>;
  /** For a value that has been parsed already, such as a WebSocket message. */
  decode(plain: unknown): Awaitable<Decoded>;
}

export function resolveBody(options: BodyOptions, context: SchemaContext): ResolvedBody {
  return declaredAt("data", () => {
    const { data, dataEncoding, dto, maxProblems = DEFAULT_LIMITS.maxProblems } = options;
    const place = { source: "body", maxProblems } as const;
    const isDtoData = data instanceof DtoDataDeclaration;
    const wire = routeWireType(isDtoData ? data.model : data, dto, "input", context);
    if (!isDtoData) refuseGaps(wire);
    const format = chooseFormat(wire, dataEncoding);
    const { mediaType, read } = BODY_FORMATS[format];

    const isPartial = () =>
      reachable(wire).some(({ shape }) => shape.kind === "object" && shape.isPartial);
    // A partial DTO holds defaults back, and plain data promises them.
    const decoder = once(() => createDecoder(wire, { drafts: isDtoData || isPartial() }));
    const asDtoData = (result: Decoded): Decoded =>
      result.ok
        ? { ok: true, value: new DtoData({ type: wire, draft: result.value, maxProblems }) }
        : result;
    const decode = (plain: unknown) =>
      isDtoData ? andThen(decoder()(plain, place), asDtoData) : decoder()(plain, place);
    return {
      format,
      mediaType,
      required: wire.definition.isRequired,
      isDtoData,
      wire,
      read: (request) => andThen(read(request, wire), decode),
      decode,
    };
  });
}

/** The handler's type for `data` would promise a field that is not there. */
function refuseGaps(wire: WireType): void {
  for (const { shape } of reachable(wire)) {
    const [gap] = shape.kind === "object" ? gapsIn(shape) : [];
    if (!gap) continue;
    throw new ConfigurationError(
      `The field "${gap.definition.name}" is required and has no default, but a request need not hold it (${gap.reason}). Declare data: dtoData(Model) and call create() or update(), or give the field a default.`,
    );
  }
}
