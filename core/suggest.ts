import { closest, distance } from "fastest-levenshtein";

/** Words to append to an error: ` Did you mean "x"?`, or nothing when no known name is near. */
export function didYouMean(name: string, known: Iterable<string>): string {
  const byLowerCase = new Map([...known].map((candidate) => [candidate.toLowerCase(), candidate]));
  if (byLowerCase.size === 0) return "";
  const typed = name.toLowerCase();
  const nearest = closest(typed, [...byLowerCase.keys()]);
  const isNear = distance(typed, nearest) <= Math.max(2, typed.length / 3);
  return isNear ? ` Did you mean "${byLowerCase.get(nearest)}"?` : "";
}
