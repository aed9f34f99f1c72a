import { essenceOf, isJson } from "../openapi/media-types.ts";
import type { Content, Parameter } from "../openapi/operation.ts";
import { asObject, asText, isList, isObject, type Json } from "../schema/json.ts";
import { memo } from "../schema/memo.ts";
import { alternativesOf, type Schema } from "../schema/schema.ts";
import { schemaAt, Shape } from "../schema/shape.ts";
import { pairs, textOf } from "./styles.ts";

const BOUNDARY = "alidade-7MA4YWxkTrZu0gW";

/** How bodies of a media type are written, or `undefined` for one that the fuzzer cannot write. */
export const encodingOf = memo(({ mediaType, schema }: Content) => {
  const essence = essenceOf(mediaType);
  if (isJson(essence)) return "json";
  if (essence === "application/x-www-form-urlencoded") return "form";
  if (essence.startsWith("multipart/")) return "multipart";
  const types = Shape.of(schema).likelyTypes();
  if (/^(\*|application)\/\*$/.test(essence) && !isFile(schema)) return "json";
  return types.includes("object") && !types.includes("string") ? undefined : "text";
});

export function writeBody(content: Content, value: Json): { contentType: string; body: string } {
  const { mediaType } = content;
  switch (encodingOf(content)) {
    case "json":
      return {
        contentType: mediaType.includes("*") ? "application/json" : mediaType,
        body: JSON.stringify(value),
      };
    case "form": {
      const fields = Object.entries(asObject(value));
      const written = fields.flatMap(([name, field]) =>
        pairs(formField(content, value, name), field),
      );
      return { contentType: mediaType, body: written.join("&") };
    }
    case "multipart": {
      const parts = Object.keys(asObject(value)).flatMap((name) => partsFor(content, value, name));
      const body = `${parts.map((part) => `--${BOUNDARY}\r\n${part}\r\n`).join("")}--${BOUNDARY}--\r\n`;
      return {
        contentType: `${essenceOf(mediaType).replace("*", "form-data")}; boundary=${BOUNDARY}`,
        body,
      };
    }
    default:
      return { contentType: concrete(mediaType), body: textOf(value) };
  }
}

/** A field of a form, which is written like a query parameter. */
export function formField(content: Content, form: Json, name: string): Parameter {
  const { style, explode, contentType } = asObject(asObject(content.encoding)[name]);
  // A style, where one is given, overrides the content type.
  const isInJson = (style ?? explode) === undefined && isJson(asText(contentType));
  return {
    name,
    location: "query",
    required: Shape.of(content.schema).fitting(form).required().includes(name),
    schema: schemaAt(content.schema, form, [name]),
    style: isInJson ? "json" : (asText(style) ?? "form"),
    explode: typeof explode === "boolean" ? explode : (style ?? "form") === "form",
    examples: [],
  };
}

export const isFile = memo((schema: Schema): boolean =>
  [...alternativesOf(schema)].some(
    ({ format, items }) =>
      format === "binary" || (items && Shape.of(items).all("format").includes("binary")),
  ),
);

function partsFor(content: Content, form: Json, name: string): string[] {
  const value = asObject(form)[name] ?? null;
  const field = formField(content, form, name);
  const { schema } = field;
  const { style, explode, contentType } = asObject(asObject(content.encoding)[name]);
  if ((style ?? explode) !== undefined && !isFile(schema)) {
    const written = new URLSearchParams(pairs(field, value).join("&"));
    return Array.from(written, ([key, text]) => `${dispositionOf(key)}\r\n\r\n${text}`);
  }
  const declared = asText(contentType)?.split(",")[0];
  const disposition = dispositionOf(name);
  const items = isList(value) && !isJson(declared) ? value : [value];
  return items
    .filter((item) => item !== null)
    .map((item) => {
      if (isFile(schema)) {
        const stated = [...alternativesOf(schema)]
          .flatMap((each) => [each, each.items ?? {}])
          .find((each) => each.contentMediaType);
        const type = concrete(declared ?? stated?.contentMediaType ?? "*/*");
        const extension = /^\w+\/(\w{2,4})$/.exec(type)?.[1] ?? "bin";
        return `${disposition}; filename="upload.${extension}"\r\nContent-Type: ${type}\r\n\r\n${textOf(item)}`;
      }
      const asJson = isObject(item) || isList(item) || isJson(declared);
      const type = asJson && !isJson(declared) ? "application/json" : declared;
      const head = type ? `${disposition}\r\nContent-Type: ${concrete(type)}` : disposition;
      return `${head}\r\n\r\n${asJson ? JSON.stringify(item) : textOf(item)}`;
    });
}

function dispositionOf(name: string): string {
  return `Content-Disposition: form-data; name="${name.replace(/["\r\n]/g, encodeURIComponent)}"`;
}

/** One media type out of a range such as `image/*`. */
function concrete(mediaType: string): string {
  if (!mediaType.includes("*")) return mediaType.trim();
  if (mediaType.startsWith("text/")) return "text/plain";
  return mediaType.startsWith("image/") ? "image/png" : "application/octet-stream";
}
