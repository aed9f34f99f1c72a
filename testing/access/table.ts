import { alignColumns } from "../columns.ts";
import type { Access } from "./verdict.ts";

/** Who gets into one route. */
export interface AccessRow<Name extends string = string> {
  readonly method: string;
  /** As declared: `/books/{id:uuid}`. */
  readonly path: string;
  readonly access: Readonly<Record<Name, Access>>;
  /** The path and middleware values that some persona did not give, as `name=value`. */
  readonly madeUp: readonly string[];
}

/** The rows as text that stays the same from run to run. */
export function formatAccess(personas: readonly string[], rows: readonly AccessRow[]): string {
  const hasMadeUp = rows.some((row) => caveatsOf(row).length > 0);
  return alignColumns([
    ["method", "path", ...personas, hasMadeUp ? "made up" : ""],
    ...rows.map((row) => [
      row.method,
      row.path,
      ...personas.map((name) => cellOf(row.access[name])),
      caveatsOf(row).join(" "),
    ]),
  ]).join("\n");
}

/** A made-up path value is worth showing only when it may be the reason why nobody got in. */
function caveatsOf({ access, madeUp }: AccessRow): readonly string[] {
  const cells = Object.values(access);
  if (!cells.some(({ verdict }) => verdict === "allowed")) return madeUp;
  return [...new Set(cells.flatMap(({ assumed = [] }) => assumed))];
}

function cellOf(access: Access | undefined): string {
  const { verdict, status, by, assumed } = access ?? {};
  const words =
    verdict === "allowed" ? [verdict] : [verdict === "undecided" ? "?" : "", status, by];
  return words.join(" ").trim() + (assumed ? "*" : "");
}
