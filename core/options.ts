import { ConfigurationError } from "./configuration-error.ts";
import { didYouMean } from "./suggest.ts";

/** A mistyped `guards` would leave a route open, so no option is ever ignored. */
export function refuseUnknownOptions(owner: string, given: object, known: readonly string[]): void {
  if (typeof given !== "object" || given === null) {
    throw new ConfigurationError(`${owner} takes its options in an object.${listed(known)}`);
  }
  for (const name of Object.keys(given)) {
    if (known.includes(name)) continue;
    const help = didYouMean(name, known) || listed(known);
    throw new ConfigurationError(`${owner} has no option "${name}".${help}`);
  }
}

function listed(known: readonly string[]): string {
  return known.length > 0 ? ` Its options are ${known.toSorted().join(", ")}.` : "";
}

/** The items of an option that takes a list of functions. */
export function functionsOf<T>(option: string, given: readonly T[] | undefined): readonly T[] {
  if (given === undefined) return [];
  if (Array.isArray(given) && given.every((item) => typeof item === "function")) return given;
  throw new ConfigurationError(`"${option}" takes a list of functions: ${option}: [fn].`);
}

/** Options declared as a class's members. A getter counts, and a method keeps its `this`. */
export function optionsOfInstance(
  instance: object,
  names: readonly string[],
): Record<string, unknown> {
  const options: Record<string, unknown> = {};
  for (const name of names) {
    const value: unknown = Reflect.get(instance, name);
    if (value === undefined) continue;
    const isMethod =
      typeof value === "function" && !Object.hasOwn(instance, name) && !isClass(value);
    options[name] = isMethod ? value.bind(instance) : value;
  }
  return options;
}

export function isClass(fn: Function): boolean {
  return /^class\b/.test(Function.prototype.toString.call(fn));
}
