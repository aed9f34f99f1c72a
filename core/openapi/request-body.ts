import type { ResolvedBody } from "../dto/body.ts";
import { isBareUpload } from "../dto/form-values.ts";
import type { Definitions } from "../schema/wire/definitions.ts";
import { alternatives, type WireType } from "../schema/wire/wire-type.ts";
import type { MediaObject, RequestBodyObject } from "./objects.ts";

export const binarySchema = () => ({ type: "string", format: "binary" });

export function describeBody(body: ResolvedBody, definitions: Definitions): RequestBodyObject {
  const isRaw = body.format === "bytes" || body.format === "stream";
  return {
    // No bytes at all are a value of a raw body too.
    required: body.required && !isRaw,
    content: { [body.mediaType]: isRaw ? { schema: binarySchema() } : media(body, definitions) },
  };
}

function media({ format, wire }: ResolvedBody, definitions: Definitions): MediaObject {
  if (format === "json" || format === "msgpack") return { schema: definitions.schemaOf(wire) };
  const schema = definitions.schemaOf(wire, "text");
  if (isBareUpload(wire.shape)) {
    return { schema: { type: "object", properties: { file: schema }, required: ["file"] } };
  }
  const asJson = alternatives(wire)
    .flatMap(({ shape }) => (shape.kind === "object" ? shape.fields : []))
    .filter(({ type }) => holdsObjects(type))
    .map(({ wireName }) => [wireName, { contentType: "application/json" }]);
  return { schema, ...(asJson.length > 0 && { encoding: Object.fromEntries(asJson) }) };
}

function holdsObjects(type: WireType): boolean {
  return alternatives(type)
    .flatMap((each) => ("item" in each.shape ? alternatives(each.shape.item) : each))
    .some(({ shape }) => ["object", "record", "map"].includes(shape.kind));
}
