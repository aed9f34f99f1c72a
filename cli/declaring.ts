import { Argument, InvalidArgumentError } from "commander";

/** The first argument of every command that works on an app. */
export function appArgument(): Argument {
  return new Argument("[app]", "file[:export] (default: $ALIDADE_APP, else app.ts and the like)");
}

/** Help text from command lines, without the leading `alidade`, and what each does. */
export function examples(lines: Readonly<Record<string, string>>): string {
  const shown = Object.entries(lines).map(([line, does]) => `  # ${does}\n  alidade ${line}`);
  return `\nExamples:\n${shown.join("\n\n")}`;
}

/** Parses an option that takes a whole number. */
export function integer(min: number, max = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    const value = Number(text);
    if (/^-?\d+$/.test(text) && value >= min && value <= max) return value;
    const range = max === Number.MAX_SAFE_INTEGER ? `of ${min} or more` : `from ${min} to ${max}`;
    throw new InvalidArgumentError(`Expected a whole number ${range}.`);
  };
}

/** Parses an option that may be given many times. */
export function repeated(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

/** Parses a repeatable `name: value` or `name=value`. */
export function pairs(separator: string) {
  return (text: string, earlier: Record<string, string> = {}): Record<string, string> => {
    const split = text.indexOf(separator);
    if (split < 1) throw new InvalidArgumentError(`Expected a name, "${separator}" and a value.`);
    return { ...earlier, [text.slice(0, split).trim()]: text.slice(split + 1).trim() };
  };
}
