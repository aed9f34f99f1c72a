import { Ajv2020 } from "ajv/dist/2020.js";
import formats from "ajv-formats";
import { isObject, type Json } from "./json.ts";

/**
 * What an Ajv with none of our corrections makes of a schema, as the one in a user's server would.
 * It departs from the specification on `$dynamicRef`, inherited properties and decimal steps.
 * A schema that it cannot run accepts nothing.
 */
export function stockAjvFor(raw: Json): (value: Json) => boolean {
  if (!isObject(raw)) return () => raw === true;
  const ajv = new Ajv2020({ strict: false, logger: false, meta: false, validateSchema: false });
  const validate = unlessItThrows(() => formats.default(ajv).compile({ ...raw, $async: false }));
  return (value) => unlessItThrows(() => validate?.(value)) === true;
}

function unlessItThrows<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
