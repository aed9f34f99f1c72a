import { didYouMean } from "../../core/suggest.ts";

/** The fuzzer cannot start: the target, the document or an option is wrong. The message says how. */
export class FuzzError extends Error {
  override name = "FuzzError";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function refuseUnknown(
  kind: string,
  given: readonly string[],
  known: readonly string[],
): void {
  if (!Array.isArray(given)) throw new FuzzError(`Give the ${kind}s as a list.`);
  const unknown = given.find((name) => !known.includes(name));
  if (unknown === undefined) return;
  const advice = didYouMean(unknown, known) || ` Choose from ${known.join(", ")}.`;
  throw new FuzzError(`There is no ${kind} named "${unknown}".${advice}`);
}
