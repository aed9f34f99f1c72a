import { remember } from "../../memo.ts";
import { encoderOf, stepFor } from "./encoder.ts";
import { explain, MAX_DEPTH, within } from "./encoding-error.ts";
import { canGenerateCode, generate, IS_PLAIN } from "./generated-encoder.ts";
import type { ObjectShape, WireShape, WireType } from "./wire-type.ts";

/** Gives a value's JSON text, or `undefined` for a value that is left out. */
type Write = (value: unknown, depth: number) => string | undefined;

/**
 * Gives the same text as `JSON.stringify` of what the encoder makes. Plain objects and lists are
 * written straight from the value; anything else, and any surprise, goes through the encoder.
 */
export function createJsonWriter(type: WireType): (value: unknown) => string {
  const write = writerOf(type);
  return (value) => {
    try {
      return write(value, 0) ?? "null";
    } catch (error) {
      throw explain(error);
    }
  };
}

const writers = new WeakMap<WireType, Write>();

function writerOf(type: WireType): Write {
  return remember(writers, type, () => {
    // A recursive type reaches this stand-in while its writer is being built.
    writers.set(type, (value, depth) => write(value, depth));
    const encode = encoderOf(type);
    const viaEncoder: Write = (value, depth) => JSON.stringify(encode(value, depth));
    const write: Write = (canGenerateCode() && direct(type.shape, viaEncoder)) || viaEncoder;
    return write;
  });
}

function direct(shape: WireShape, otherwise: Write): Write | undefined {
  if (shape.kind === "array") return listWriter(writerOf(shape.item), otherwise);
  if (shape.kind === "object") return isPlain(shape) ? objectWriter(shape, otherwise) : undefined;
  if (shape.kind !== "scalar") return undefined;
  return (value, depth) => (typeof value === "string" ? quote(value) : otherwise(value, depth));
}

function isPlain({ codegen, rest, hooks, context, fields }: ObjectShape): boolean {
  // An object puts keys that are integers first, and both backends must give the same text.
  const keepsOrder = fields.every(({ wireName }) => !/^\d+$/.test(wireName));
  return codegen && !rest && !hooks?.encoded && context.typeEncoders.size === 0 && keepsOrder;
}

/** Whether JSON writes it as it is. For a short text, a loop is quicker than a pattern. */
function isVerbatim(text: string): boolean {
  if (text.length > 40) return !NEEDS_ESCAPE.test(text);
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code < 0x20 || code === 0x22 || code === 0x5c || code >= 0xd800) return false;
  }
  return true;
}

// oxlint-disable-next-line no-control-regex -- these are what JSON escapes
const NEEDS_ESCAPE = /["\\\0-\x1f\ud800-\udfff]/;

function quote(text: string): string {
  return isVerbatim(text) ? `"${text}"` : JSON.stringify(text);
}

/** Joining the pieces of a long list costs more than `JSON.stringify` does. */
const SHORT_LIST = 32;

function listWriter(item: Write, otherwise: Write): Write {
  return (list, depth) => {
    const isShort = Array.isArray(list) && list.length <= SHORT_LIST;
    if (!isShort || depth > MAX_DEPTH) return otherwise(list, depth);
    let json = "[";
    let index = 0;
    try {
      for (; index < list.length; index++) {
        json += (index > 0 ? "," : "") + (item(list[index], depth + 1) ?? "null");
      }
    } catch (error) {
      throw within(error, list, index);
    }
    return `${json}]`;
  };
}

/**
 * What is owed before the next member, by what came last: nothing, a value, or a string that lacks
 * its closing quote. Each join costs, so quotes and commas are made part of the labels.
 */
const BEFORE_MEMBER = ["{", ",", '",'];
const AT_END = ["{}", "}", '"}'];
const [NOTHING, VALUE, OPEN_STRING] = [0, 1, 2];

function objectWriter({ fields }: ObjectShape, otherwise: Write): Write {
  const steps = fields.map((field) => {
    const labels = BEFORE_MEMBER.map((owed) =>
      [owed, JSON.stringify(field.wireName), ":"].join(""),
    );
    const opening = labels.map((label) => [label, '"'].join(""));
    return { ...stepFor(field), labels, opening, write: writerOf(field.type) };
  });
  const constants = steps.map(
    (_, at) =>
      `const { name: name${at}, labels: labels${at}, opening: opening${at}, write: write${at} } = steps[${at}];`,
  );
  const statements = steps.map(({ plain }, at) => {
    const member = `{ json = json + labels${at}[last] + value; last = ${VALUE}; }`;
    const atOnce =
      plain === "string"
        ? `if (${IS_PLAIN.string} && isVerbatim(value)) { json = json + opening${at}[last] + value; last = ${OPEN_STRING}; } else`
        : plain && `if (${IS_PLAIN[plain]}) ${member} else`;
    return `value = model[name${at}];
      ${atOnce ?? ""} if (key = name${at}, (value = write${at}(value, depth + 1)) !== undefined) ${member}`;
  });
  const source = `${constants.join("\n")}
    return (model, depth) => {
      const isPlain = typeof model === "object" && model !== null && !Array.isArray(model);
      if (!isPlain || model instanceof Promise || depth > ${MAX_DEPTH}) return otherwise(model, depth);
      let json = "", last = ${NOTHING}, key, value;
      try {
        ${statements.join("\n")}
      } catch (error) {
        throw within(error, model, key);
      }
      return json + AT_END[last];
    };`;
  return generate(source, { steps, otherwise, isVerbatim, within, AT_END }) as Write;
}
