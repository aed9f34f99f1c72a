/** The fuzzer cannot start: the target, the document or an option is wrong. The message says how. */
export class FuzzError extends Error {
  override name = "FuzzError";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
