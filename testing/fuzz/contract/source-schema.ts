import { Dto, dto } from "../../../core/dto/dto.ts";
import { Param } from "../../../core/schema/parameter.ts";
import { isSchema, type Schema as Model } from "../../../core/schema/schema.ts";
import { FuzzError } from "../fuzz-error.ts";
import { directed } from "../schema/direction.ts";
import { isObject, type Json, type JsonObject } from "../schema/json.ts";
import { linkSchema } from "../schema/link.ts";
import type { Schema } from "../schema/schema.ts";

/** A JSON Schema, a schema of Zod or another Standard Schema library, a DTO or a `param()`. */
export type SchemaSource = object | boolean;

/** A bare model travels whole, but for its marks. */
export function asDto(source: Dto | Model): Dto {
  return source instanceof Dto ? source : dto(source, { underscoreFieldsPrivate: false });
}

export function isJsonSchema(source: SchemaSource): source is JsonObject | boolean {
  return !(source instanceof Param || source instanceof Dto || isSchema(source));
}

/** What a source accepts from a request. */
export function inputSchemaOf(source: SchemaSource): Schema {
  const given = source instanceof Param ? source.schema : source;
  const raw: unknown =
    given instanceof Dto || isSchema(given) ? asDto(given).jsonSchema("input") : given;
  if (!isObject(raw) && typeof raw !== "boolean") {
    throw new FuzzError("Expected a JSON Schema, a Zod schema or a DTO.");
  }
  return directed(linkSchema(raw satisfies Json), "request");
}
