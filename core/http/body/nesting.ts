import { ClientException } from "../exceptions.ts";

export function nestedTooDeeply(limit: number): ClientException {
  return new ClientException(`The body is nested more than ${limit} levels deep`);
}

/** Judges JSON by its text, since parsing a million levels would already fill the memory. */
export function checkNesting(json: string, limit: number): void {
  // Most bodies have fewer brackets than the limit, and counting is far quicker than scanning.
  const brackets = countUpTo(json, "{", limit + 1) + countUpTo(json, "[", limit + 1);
  if (brackets > limit && isDeeperThan(json, limit)) throw nestedTooDeeply(limit);
}

function countUpTo(text: string, character: string, most: number): number {
  let count = 0;
  for (let at = -1; count < most && (at = text.indexOf(character, at + 1)) >= 0;) count++;
  return count;
}

const [QUOTE, BACKSLASH, OPENER, CLOSER] = [0x22, 0x5c, 0x7b, 0x7d];

/** The one bit in which `[` differs from `{`, and `]` from `}`. */
const CURLY = 0x20;

function isDeeperThan(json: string, limit: number): boolean {
  for (let at = 0, depth = 0; at < json.length; at++) {
    let code = json.charCodeAt(at);
    if (code === QUOTE) {
      while (++at < json.length && (code = json.charCodeAt(at)) !== QUOTE) {
        if (code === BACKSLASH) at++;
      }
    } else if ((code | CURLY) === CLOSER) depth--;
    else if ((code | CURLY) === OPENER && ++depth > limit) return true;
  }
  return false;
}
