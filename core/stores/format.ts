/** Data from a later release is neither misread nor overwritten. */
export class FormatError extends Error {}

export function checkFormat(found: unknown, known: number): void {
  if (String(found) === String(known)) return;
  throw new FormatError(
    `its data has format ${String(found)}, and this release of Alidade reads format ${known}`,
  );
}
