/** Controls, direction marks, line separators and halves of a pair. Emoji need the joiner. */
const UNSAFE = /(?!\u200d)[\p{Cc}\p{Cf}\p{Cs}\u2028\u2029]/gu;
const NAMED: Readonly<Record<string, string>> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

/** One line of text, in which all that a terminal would obey or hide is spelled out. */
export function visible(text: string): string {
  return text.replaceAll(UNSAFE, escaped);
}

/** The same for a text of several lines. */
export function visibleLines(text: string): string[] {
  return text.split(/\r?\n/).map((each) => visible(each.replaceAll("\t", "  ")));
}

function escaped(character: string): string {
  const hex = (character.codePointAt(0) ?? 0).toString(16);
  return NAMED[character] ?? (hex.length <= 2 ? `\\x${hex.padStart(2, "0")}` : `\\u{${hex}}`);
}
