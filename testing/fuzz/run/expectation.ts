import type { Operation, Parameter } from "../openapi/operation.ts";
import { isObject, type Json, startsWith, valueAt, withValueAt } from "../schema/json.ts";
import { isValid, isValidOnceCoerced } from "../schema/judge.ts";
import { memo } from "../schema/memo.ts";
import type { Schema } from "../schema/schema.ts";
import { schemaAt, Shape } from "../schema/shape.ts";
import { encodingOf, formField, isFile } from "../wire/bodies.ts";
import { inputSchema } from "../wire/input.ts";
import { isInvalidAsText, survivesAsText } from "../wire/readings.ts";
import type { Case, Claim, Expectation } from "./case.ts";

/**
 * Judges a case as the server will see it. It is `invalid` only if no sensible server accepts it;
 * `strict` drops the allowance for servers that convert types and ignore unknown properties.
 */
export function expectationFor(sent: Case, strict: boolean): Expectation {
  const { operation, content, input, claim, twist } = sent;
  if (twist || claim?.kind === "read-only") return "unclear";
  const schema = inputSchema(operation, content);
  if (isValid(schema, input)) return survivesTheWire(sent) ? "valid" : "unclear";
  if (claim?.kind !== "broken" || !isInvalidOnTheWire(sent, claim, strict)) return "unclear";
  return isMendable(schema, input, claim, strict) ? "unclear" : "invalid";
}

const parametersOf = memo(({ parameters }: Operation) =>
  parameters.map((field) => ({ at: [field.location, field.name], field })),
);

/** The parts of a case that travel as text, each with its value. */
function textFields({ operation, content, input }: Case): { at: string[]; field: Parameter }[] {
  const parameters = parametersOf(operation);
  const body = valueAt(input, ["body"]);
  if (!content || !isObject(body) || !/form|multipart/.test(encodingOf(content) ?? ""))
    return parameters;
  const names = new Set([
    ...Object.keys(body),
    ...Shape.of(content.schema).fitting(body).required(),
  ]);
  return [
    ...parameters,
    ...[...names].map((name) => ({ at: ["body", name], field: formField(content, body, name) })),
  ];
}

function survivesTheWire(sent: Case): boolean {
  return textFields(sent).every(({ at, field }) => {
    const value = valueAt(sent.input, at);
    return value === undefined || survivesAsText(field, value);
  });
}

function isInvalidOnTheWire(sent: Case, { at }: Claim, strict: boolean): boolean {
  const { content, input } = sent;
  const text = textFields(sent).find((each) => startsWith(at, each.at));
  if (text) {
    const value = valueAt(input, text.at);
    if (at[0] !== "body") return isInvalidAsText(text.field, value);
    // Frameworks agree on no way to nest in a form, and any text makes a file.
    const isPlain = !isObject(value) && (value === undefined || !isFile(text.field.schema));
    return isPlain && isInvalidAsText(text.field, value);
  }
  if (!content || at[0] !== "body") return false;
  const body = valueAt(input, ["body"]);
  // Many frameworks read a missing body as an empty one.
  if (body == null) return ![{}, ""].some((empty) => isValid(content.schema, empty));
  if (encodingOf(content) !== "json")
    return encodingOf(content) === "text" && typeof body === "string";
  return strict || !isValidOnceCoerced(content.schema, body);
}

/** Whether servers commonly mend this fault instead of refusing it. */
function isMendable(schema: Schema, input: Json, { keyword, at }: Claim, strict: boolean): boolean {
  const shapes = at.map((_, end) => {
    const place = at.slice(0, end + 1);
    return Shape.of(schemaAt(schema, input, place)).fitting(valueAt(input, place) ?? null);
  });
  if (shapes.some((shape) => shape.all("lenient").length > 0)) return true;
  if (strict) return false;
  const value = valueAt(input, at);
  if (/^(additional|unevaluated)Properties$|^items$/.test(keyword)) return true;
  if (value === undefined) return (shapes.at(-1)?.all("default").length ?? 0) > 0;
  const mended = value === null ? [undefined] : typeof value === "string" ? tidied(value) : [];
  return (
    mended.some((each) => isValid(schema, withValueAt(input, at, each))) ||
    hasAstralText(value, keyword)
  );
}

function tidied(text: string): string[] {
  return [text.trim(), text.toLowerCase(), text.toUpperCase()];
}

/** Validators disagree on the length of an emoji. */
function hasAstralText(value: Json, keyword: string): boolean {
  return keyword.endsWith("Length") && typeof value === "string" && /[\ud800-\udfff]/.test(value);
}
