import { visibleLines } from "../devtools/text/visible.ts";

/** Prints a report that is fit for a terminal already, and may be in colour. */
export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

/** Prints a message, which may quote anything. */
export function say(text: string): void {
  print(visibleLines(text).join("\n"));
}

/** The same, to stderr. */
export function complain(text: string): void {
  process.stderr.write(`${visibleLines(text).join("\n")}\n`);
}

export function printJson(value: unknown): void {
  print(withControlsEscaped(JSON.stringify(value, undefined, 2)));
}

/**
 * JSON, YAML or TypeScript that means the same, and that a terminal cannot take for commands. Their
 * writers leave DEL and the C1 controls in a string, and any control in a comment.
 */
export function withControlsEscaped(source: string): string {
  const escape = (control: string) => `\\u${control.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return source.replaceAll(/(?![\n\t])\p{Cc}/gu, escape);
}

/** Runs the app's code with what it prints sent to stderr, so that a piped report stays clean. */
export async function offStdout<T>(action: () => Promise<T>): Promise<T> {
  const write = process.stdout.write.bind(process.stdout);
  process.stdout.write = process.stderr.write.bind(process.stderr);
  try {
    return await action();
  } finally {
    process.stdout.write = write;
  }
}
