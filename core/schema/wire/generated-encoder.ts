import { util } from "zod/v4/core";
import { type Encode, within } from "./encoding-error.ts";

/** How one field gets from the model to the wire. */
export interface FieldStep {
  name: string;
  wireName: string;
  encode: Encode;
  /** The `typeof` of values that need no encoding, if there is one. */
  plain: "string" | "number" | "boolean" | undefined;
}

/** Copies an object's declared fields. This is the loop that the two backends differ in. */
export type CopyFields = (model: Record<string, unknown>, depth: number) => Record<string, unknown>;

/** False under `--disallow-code-generation-from-strings`, a strict CSP, or Zod's `jitless`. */
export function canGenerateCode(): boolean {
  return util.allowsEval.value;
}

export function interpretedCopy(steps: readonly FieldStep[]): CopyFields {
  return (model, depth) => {
    const plain: Record<string, unknown> = {};
    for (const { name, wireName, encode } of steps) {
      try {
        const value = encode(model[name], depth + 1);
        if (value !== undefined) plain[wireName] = value;
      } catch (error) {
        throw within(error, model, name);
      }
    }
    return plain;
  };
}

let generated = 0;

/** Runs a function body with `scope`'s values under their names, and gives what it returns. */
export function generate(body: string, scope: Record<string, unknown>): unknown {
  // V8 would have equal sources share their inline caches, which unlike models would then spoil.
  const source = `"use strict"; // ${++generated}\n${body}`;
  // oxlint-disable-next-line typescript/no-implied-eval
  return new Function(...Object.keys(scope), source)(...Object.values(scope));
}

export const IS_PLAIN = {
  string: 'typeof value === "string"',
  boolean: 'typeof value === "boolean"',
  number: "Number.isFinite(value)",
};

/**
 * The same loop unrolled, so that each field has a property access of its own for the engine to
 * specialise. The source holds only indexes: names are passed in as data, whatever they contain.
 */
export function generatedCopy(steps: readonly FieldStep[]): CopyFields {
  const constants = steps.map(
    (_, at) =>
      `const { name: name${at}, wireName: wire${at}, encode: encode${at} } = steps[${at}];`,
  );
  const statements = steps.map(({ plain }, at) => {
    const encode = `{
      key = name${at};
      value = encode${at}(value, depth + 1);
      if (value !== undefined) plain[wire${at}] = value;
    }`;
    const copy = plain ? `if (${IS_PLAIN[plain]}) plain[wire${at}] = value; else ` : "";
    return `value = model[name${at}]; ${copy}${encode}`;
  });
  const source = `${constants.join("\n")}
    return (model, depth) => {
      const plain = {};
      let key, value;
      try {
        ${statements.join("\n")}
      } catch (error) {
        throw within(error, model, key);
      }
      return plain;
    };`;
  return generate(source, { steps, within }) as CopyFields;
}
