import { remember } from "../../../core/memo.ts";

const compiled = new Map<string, RegExp | null>();

/**
 * A `pattern` as a RegExp, or `null` if JavaScript cannot read it. JSON Schema asks for Unicode
 * mode, but many documents use escapes that only the older mode allows.
 */
export function regExpFor(pattern: string): RegExp | null {
  return remember(compiled, pattern, () => attempt(pattern, "u") ?? legacy(pattern));
}

export function matches(pattern: string, text: string): boolean {
  return regExpFor(pattern)?.test(text) ?? true;
}

function legacy(pattern: string): RegExp | null {
  // The older mode would silently read other languages' \A, \z and \p{...} as plain letters.
  return /(?<!\\)(\\\\)*\\([AZzQh]|[pP]\{)/.test(pattern) ? null : attempt(pattern, "");
}

function attempt(pattern: string, flags: string): RegExp | null {
  try {
    return new RegExp(pattern, flags);
  } catch {
    return null;
  }
}
