import type { Key } from "ink";

/** What a key does just now. The footer and the help are made from these, so they cannot be wrong. */
export interface Binding {
  /** Names such as `up`, `enter` and `ctrl+s`, or characters. */
  readonly keys: readonly string[];
  /** Default: the first key. */
  readonly label?: string;
  readonly does: string;
  /** Left out of the footer, which has little room. */
  readonly minor?: boolean;
  run(key: string): unknown;
}

const SPECIAL = {
  upArrow: "up",
  downArrow: "down",
  leftArrow: "left",
  rightArrow: "right",
  pageUp: "pageup",
  pageDown: "pagedown",
  home: "home",
  end: "end",
  return: "enter",
  escape: "esc",
  tab: "tab",
  backspace: "backspace",
  // Most terminals send DEL for the backspace key, and Ink calls that `delete`.
  delete: "backspace",
} satisfies Partial<Record<keyof Key, string>>;

const CONTROLS: Readonly<Record<string, string>> = {
  "\r": "enter",
  "\n": "enter",
  "\t": "tab",
  "\b": "backspace",
  "\x7f": "backspace",
};

/** The keys in one of Ink's events. Fast typing, a slow link and pasting all put several in one. */
export function keysIn(input: string, key: Key): string[] {
  const special = Object.entries(SPECIAL).find(([flag]) => key[flag as keyof Key]);
  if (special) return [special[1]];
  if (key.ctrl) return [`ctrl+${input}`];
  // Esc and a key close behind it arrive as Alt and that key.
  const characters = Array.from(input.replaceAll("\r\n", "\n"), (character) => {
    const code = character.charCodeAt(0);
    return (
      CONTROLS[character] ?? (code < 32 ? `ctrl+${String.fromCharCode(code + 96)}` : character)
    );
  });
  return key.meta ? ["esc", ...characters] : characters;
}

export function isCharacter(key: string): boolean {
  return /^.$/u.test(key);
}
