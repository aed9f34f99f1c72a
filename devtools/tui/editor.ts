import { maskText } from "../secrets.ts";
import { graphemesOf, wrap } from "../text/layout.ts";
import { type Line, line, Span } from "../text/line.ts";
import { isCharacter } from "./keys.ts";
import type { Size } from "./view.ts";

/** A few lines of text and a cursor. */
export class Editor {
  /** Each line as its graphemes, which are what the cursor steps over. */
  readonly #lines: string[][];
  #row = 0;
  #column: number;
  #top = 0;

  constructor(text: string) {
    this.#lines = text.split("\n").map(graphemesOf);
    this.#column = this.#line.length;
  }

  get text(): string {
    return this.#lines.map((each) => each.join("")).join("\n");
  }

  type(key: string): void {
    if (isCharacter(key)) return this.#insert(key);
    const actions: Record<string, () => unknown> = {
      up: () => this.#goTo(this.#row - 1, this.#column),
      down: () => this.#goTo(this.#row + 1, this.#column),
      left: () => this.#step(-1),
      right: () => this.#step(1),
      home: () => this.#goTo(this.#row, 0),
      end: () => this.#goTo(this.#row, Infinity),
      tab: () => this.#insert("  "),
      enter: () => this.#breakLine(),
      backspace: () => this.#erase(),
      "ctrl+u": () => this.#eraseToStart(),
      "ctrl+k": () => this.#line.splice(this.#column),
    };
    actions[{ "ctrl+a": "home", "ctrl+e": "end" }[key] ?? key]?.();
  }

  /** Unless revealed, a secret shows only while the cursor is on its line. */
  draw({ width, height }: Size, reveal: boolean): Line[] {
    const lines = this.#lines.flatMap((graphemes, row) => {
      const text = graphemes.join("");
      if (row !== this.#row) return wrap(line(reveal ? text : maskText(text)), width);
      const before = graphemes.slice(0, this.#column).join("");
      const [under = " ", ...after] = graphemes.slice(this.#column);
      return wrap(line(before, new Span(under, "inverse"), after.join("")), width);
    });
    const cursor = lines.findIndex((spans) => spans.some(({ style }) => style === "inverse"));
    this.#top = Math.min(Math.max(this.#top, cursor - height + 1), cursor);
    return lines.slice(this.#top, this.#top + height);
  }

  get #line(): string[] {
    return this.#lines[this.#row] ?? [];
  }

  #goTo(row: number, column: number): void {
    if (row < 0 || row >= this.#lines.length) return;
    this.#row = row;
    this.#column = Math.min(column, this.#line.length);
  }

  #step(by: 1 | -1): void {
    const column = this.#column + by;
    if (column < 0) this.#goTo(this.#row - 1, Infinity);
    else if (column > this.#line.length) this.#goTo(this.#row + 1, 0);
    else this.#column = column;
  }

  /** What is typed may join the grapheme before it, as an accent does. */
  #insert(text: string): void {
    const start = Math.max(0, this.#column - 1);
    const joined = graphemesOf(this.#line.slice(start, this.#column).join("") + text);
    this.#line.splice(start, this.#column - start, ...joined);
    this.#column = start + joined.length;
  }

  #breakLine(): void {
    this.#lines.splice(this.#row + 1, 0, this.#line.splice(this.#column));
    this.#goTo(this.#row + 1, 0);
  }

  #erase(): void {
    if (this.#column > 0) this.#line.splice(--this.#column, 1);
    else if (this.#row > 0) {
      const [rest = []] = this.#lines.splice(this.#row, 1);
      this.#goTo(this.#row - 1, Infinity);
      this.#line.push(...rest);
    }
  }

  #eraseToStart(): void {
    this.#line.splice(0, this.#column);
    this.#column = 0;
  }
}
