/** These would move a terminal's cursor, or turn the text around them. */
const UNPRINTABLE = /[^\P{Cc}\t\n]|[\p{Bidi_Control}\p{Cs}\u2028\u2029]/gu;

/** Text from a server, made safe to show in a failure. It keeps its lines. */
export function printable(text: string): string {
  return text.replaceAll("\r\n", "\n").replace(UNPRINTABLE, "\uFFFD");
}

/** The same, for a place that has room for one line. */
export function printableLine(text: string): string {
  return printable(text).replace(/[\t\n]+/g, " ");
}
