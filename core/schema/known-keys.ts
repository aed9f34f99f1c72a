import { ConfigurationError } from "../configuration-error.ts";
import { didYouMean } from "../suggest.ts";

/** A mistyped option would otherwise be ignored, and what it was to hide would be sent. */
export function refuseUnknownKeys(options: object, known: readonly string[], owner: string): void {
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown === undefined) return;
  throw new ConfigurationError(`${owner} has no option "${unknown}".${didYouMean(unknown, known)}`);
}
