import type { Parameter } from "../openapi/operation.ts";
import { childrenOf, isList, isObject, type Json, parseJson } from "../schema/json.ts";
import { isValidOnceCoerced } from "../schema/judge.ts";
import type { Schema } from "../schema/schema.ts";
import { Shape } from "../schema/shape.ts";
import { percentEncode, textOf } from "./styles.ts";

/** Whether every server reads back just this value from its text, and not absence or another list. */
export function survivesAsText(parameter: Parameter, value: Json): boolean {
  if (parameter.style === "json") return true;
  if (typeof value !== "object") {
    const text = textOf(value);
    if (typeof value === "number") return !text.includes("e");
    // Servers differ on whether they decode cookies.
    return text !== "" && (parameter.location !== "cookie" || percentEncode(text) === text);
  }
  const isRepeated = parameter.location === "query" && parameter.explode;
  const isPlain = (item: Json) =>
    typeof item !== "object" &&
    survivesAsText(parameter, item) &&
    !(isRepeated ? /,/ : /[,;=|. ]/).test(textOf(item));
  const items = childrenOf(value);
  const isListed = isRepeated || parameter.location !== "cookie" || !parameter.explode;
  return isListed && items.length > 0 && items.every(([, item]) => isPlain(item));
}

/** Whether a value is still invalid as text, however a server reads it. 7 for a string is not. */
export function isInvalidAsText(parameter: Parameter, value: Json | undefined): boolean {
  const { schema, required, style } = parameter;
  const shape = Shape.of(schema);
  const types =
    shape.choices[0]?.flatMap((branch) => shape.choose(branch).types()) ?? shape.types();
  if (value === undefined || value === "") {
    // An empty list or object is also written as nothing, and nothing may be read as null.
    const stand: Json[] = [[], {}, ...(value === "" ? ["", 0] : [])];
    const isFilledIn = shape.all("default").length > 0 || types.includes("null");
    return required && !isFilledIn && !stand.some((each) => shape.accepts(each));
  }
  if (style === "json") return !isValidOnceCoerced(schema, value);
  if (!survivesAsText(parameter, value)) return false;
  const isOtherSort = isObject(value)
    ? !types.includes("object")
    : types.includes("object") || (isList(value) && !types.includes("array"));
  return !isOtherSort && !isReadable(schema, value);
}

/** Whether a text, or a list or object of texts, can be read as a valid value. */
export function isReadable(schema: Schema, value: Json): boolean {
  const readings = [textOf, loosely].flatMap((read): Json[] => {
    if (isList(value)) return [value.map(read), value.map(textOf).join()];
    if (!isObject(value))
      return [
        read(value),
        textOf(value)
          .split(/\s*[,| ]\s*/)
          .map(read),
      ];
    return [Object.fromEntries(Object.entries(value).map(([name, item]) => [name, read(item)]))];
  });
  return readings.some((reading) => isValidOnceCoerced(schema, reading));
}

function loosely(value: Json): Json {
  const text = textOf(value);
  if (/^(true|t|yes|y|on)$/i.test(text)) return true;
  if (/^(false|f|no|n|off)$/i.test(text)) return false;
  const parsed = parseJson(text);
  return parsed === undefined ? text : parsed;
}
