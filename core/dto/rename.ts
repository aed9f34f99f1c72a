/** Splits at separators and humps: `userID2_x` gives `user`, `ID2`, `x`. */
function words(name: string): string[] {
  return name
    .split(/[\s_-]+|(?<=[\p{Ll}\d])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/u)
    .filter((word) => word !== "");
}

const lower = (word: string) => word.toLowerCase();
const capitalised = (word: string) => word.charAt(0).toUpperCase() + word.slice(1);

/** Leading underscores stay, so that `_id` and `id` remain two names. */
function joining(separator: string, spell: (word: string, index: number) => string) {
  return (name: string) => (/^_*/.exec(name)?.[0] ?? "") + words(name).map(spell).join(separator);
}

export const RENAME_STRATEGIES = {
  lower,
  upper: (name: string) => name.toUpperCase(),
  camel: joining("", (word, index) => (index === 0 ? lower(word) : capitalised(word))),
  pascal: joining("", capitalised),
  kebab: joining("-", lower),
  snake: joining("_", lower),
};

export type RenameStrategy = keyof typeof RENAME_STRATEGIES | ((name: string) => string);

export function rename(name: string, strategy: RenameStrategy | undefined): string {
  if (strategy === undefined) return name;
  return (typeof strategy === "function" ? strategy : RENAME_STRATEGIES[strategy])(name);
}
