import { ConfigurationError } from "../configuration-error.ts";
import { refuseUnknownOptions } from "../options.ts";
import { type Skipping, SKIPPING_OPTION_NAMES } from "./skipping.ts";

/** The name and skipping rules of a built-in middleware, whose other options are `own`. */
export function basicsOf<Options extends Skipping>(
  name: string,
  options: Options,
  own: readonly (keyof Options & string)[],
): Skipping & { name: string } {
  // Listed without its call, it is taken for middleware and is given the next step.
  if (typeof options === "function") throw new ConfigurationError(`Call it: ${name}(...).`);
  if (options === undefined) throw new ConfigurationError(`${name} needs its options.`);
  refuseUnknownOptions(name, options, [...SKIPPING_OPTION_NAMES, ...own]);
  const rules = Object.entries(options).filter(
    ([key, value]) => SKIPPING_OPTION_NAMES.includes(key) && value !== undefined,
  );
  return { name, ...Object.fromEntries(rules) };
}

/** Checks a numeric option. */
export function wholeNumber(
  option: string,
  value: unknown,
  least: number,
  most = Infinity,
): number {
  if (typeof value === "number" && Number.isInteger(value) && value >= least && value <= most) {
    return value;
  }
  const range = most === Infinity ? `of at least ${least}` : `from ${least} to ${most}`;
  throw new ConfigurationError(`${option} must be a whole number ${range}, not ${String(value)}.`);
}
