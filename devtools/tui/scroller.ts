import { wrap } from "../text/layout.ts";
import type { Line } from "../text/line.ts";
import type { Binding } from "./keys.ts";
import type { Drawing, Size } from "./view.ts";

/** The keys that move through anything long. `by` is given lines, and infinities for the ends. */
export function movement(does: string, page: number, by: (lines: number) => void): Binding[] {
  const pair = (back: string[], forth: string[], lines: number) => ({
    keys: [...back, ...forth],
    run: (key: string) => by(back.includes(key) ? -lines : lines),
  });
  return [
    { ...pair(["up", "k"], ["down", "j"], 1), label: "↑↓", does },
    {
      ...pair(["pageup"], ["pagedown", " "], page),
      label: "pgup pgdn",
      does: "by a screen",
      minor: true,
    },
    {
      ...pair(["home", "g"], ["end", "G"], Infinity),
      label: "g G",
      does: "to either end",
      minor: true,
    },
  ];
}

/** A window on lines that are wrapped to fit. */
export class Scroller {
  #top: number;
  #last = 0;
  #height = 1;
  readonly #follows: boolean;

  /** One that `follows` stays at the end as lines are added, unless it is scrolled away. */
  constructor({ follows = false } = {}) {
    this.#follows = follows;
    this.#top = follows ? Infinity : 0;
  }

  rewind(): void {
    this.#top = 0;
  }

  bindings(): Binding[] {
    return movement("scroll", this.#height, (lines) => {
      const top = Math.max(0, Math.min(this.#top, this.#last) + lines);
      this.#top = top < this.#last ? top : this.#follows ? Infinity : this.#last;
    });
  }

  draw(title: string, content: readonly Line[], { width, height }: Size): Drawing {
    const lines = content.flatMap((each) => wrap(each, width));
    this.#height = height;
    this.#last = Math.max(0, lines.length - height);
    const top = Math.min(this.#top, this.#last);
    const note = this.#last > 0 ? `${top + 1}–${top + height} of ${lines.length}` : undefined;
    return { title, note, lines: lines.slice(top, top + height) };
  }
}
