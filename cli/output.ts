export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

/** JSON leaves DEL and the C1 controls as they are, and a terminal would obey them. */
export function printJson(value: unknown): void {
  const escape = (control: string) => `\\u00${control.charCodeAt(0).toString(16)}`;
  print(JSON.stringify(value, undefined, 2).replaceAll(/[\x7f-\x9f]/g, escape));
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
