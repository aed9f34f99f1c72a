import { looksSecret } from "../core/secret-names.ts";

export const MASK = "*****";

const NAME = /(?<![\w-])([\w-]{1,64})(["']? {0,4}[:=]) {0,4}/g;
const QUOTED = /"(?:[^"\\\n]|\\.)*"?|'[^'\n]*'?/y;
const WORD = /[^\s&#,;"'}\]]+/y;
const REST_OF_LINE = /[^\r\n]+/y;
const URL_PASSWORD = /(?<=:\/\/[^\s/:@]{0,256}:)[^\s/]+(?=@)/g;

/** Masks `name=value`, `name: value` and `"name": value` under a secret's name, and URL passwords. */
export function maskText(text: string): string {
  let masked = "";
  let from = 0;
  for (const { 0: whole, 1: name = "", 2: separator, index } of text.matchAll(NAME)) {
    // What follows `TokenError:` is a message.
    if (index < from || !looksSecret(name) || /(Error|Exception)$/.test(name)) continue;
    const start = index + whole.length;
    const isQuoted = /["']/.test(text.charAt(start));
    const pattern = isQuoted ? QUOTED : separator === ":" ? REST_OF_LINE : WORD;
    pattern.lastIndex = start;
    if (!pattern.test(text)) continue;
    masked += text.slice(from, start) + (isQuoted ? `"${MASK}"` : MASK);
    from = pattern.lastIndex;
  }
  return (masked + text.slice(from)).replace(URL_PASSWORD, MASK);
}

/** A copy of JSON data, masked at every depth. `name` is what the whole of it stands under. */
export function maskData(value: unknown, name = ""): unknown {
  // A flag such as `skipSession: true` gives nothing away, and explains much.
  if (typeof value === "boolean" || value === null) return value;
  if (looksSecret(name)) return MASK;
  if (typeof value === "string") return maskText(value);
  if (typeof value !== "object") return value;
  if (Array.isArray(value)) return value.map((item) => maskData(item));
  const entries = Object.entries(value).map(([key, inner]) => [key, maskData(inner, key)]);
  return Object.fromEntries(entries);
}
