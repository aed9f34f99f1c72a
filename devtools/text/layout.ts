import { bold, dim, type Line, line, type Part, Span, textOf, widthOf } from "./line.ts";

const segmenter = new Intl.Segmenter();
/** One long cell must not push the next column off the screen in every row. */
const WIDEST_COLUMN = 44;

export function graphemesOf(text: string): string[] {
  if (/^[ -~]*$/.test(text)) return text.split("");
  return Array.from(segmenter.segment(text), ({ segment }) => segment);
}

/** Cuts a line that is wider than `width`, and says so with an ellipsis. */
export function fit(spans: Line, width: number): Line {
  if (widthOf(textOf(spans)) <= width) return spans;
  const [head] = splitAt(spans, lengthWithin(textOf(spans), width - 1));
  return line(head, width > 0 && dim("…"));
}

export function pad(spans: Line, width: number): Line {
  return line(spans, " ".repeat(Math.max(0, width - widthOf(textOf(spans)))));
}

/** Breaks a line, at a space where there is one. What runs on is indented under its beginning. */
export function wrap(spans: Line, width: number): Line[] {
  const margin = Math.min(textOf(spans).search(/\S|$/), width >> 2);
  const hanging = " ".repeat(margin > 0 ? margin + 2 : 0);
  const lines: Line[] = [];
  for (let rest = spans, indent = ""; ; indent = hanging) {
    const text = textOf(rest);
    const most = Math.max(1, lengthWithin(text, width - indent.length));
    if (most >= text.length) return [...lines, line(indent, rest)];
    const space = text.lastIndexOf(" ", most - 1) + 1;
    const [head, tail] = splitAt(rest, space > most / 2 ? space : most);
    lines.push(line(indent, head));
    rest = tail;
  }
}

/** Rows with their columns aligned. */
export function table(rows: readonly (readonly Part[])[]): Line[] {
  const cells = rows.map((row) => row.map((cell) => line(cell)));
  const widths: number[] = [];
  for (const row of cells) {
    for (const [column, cell] of row.entries()) {
      const width = widthOf(textOf(cell));
      if (width <= WIDEST_COLUMN) widths[column] = Math.max(widths[column] ?? 0, width);
    }
  }
  return cells.map((row) => {
    const last = row.findLastIndex((cell) => textOf(cell) !== "");
    return row.slice(0, last + 1).flatMap((cell, column) => {
      if (column === last) return cell;
      const width = widths[column] ?? 0;
      return width === 0 && textOf(cell) === "" ? [] : line(pad(cell, width), "  ");
    });
  });
}

export function indented(lines: readonly Line[]): Line[] {
  return lines.map((each) => line("  ", each));
}

/** A heading over indented lines, after a gap; or nothing, if there are none. */
export function section(title: string, lines: readonly Line[], note = ""): Line[] {
  if (lines.length === 0) return [];
  return [[], line(bold(title), note && dim(`  ${note}`)), ...indented(lines)];
}

/** How much of `text` fills at most `width` cells. */
function lengthWithin(text: string, width: number): number {
  let length = 0;
  // No more than this can fit, short of absurd piles of accents, and a line may be very long.
  const isAscii = /^[ -~]*$/.test(text.slice(0, width + 1));
  if (isAscii) return Math.max(0, Math.min(width, text.length));
  for (const grapheme of graphemesOf(text.slice(0, width * 8))) {
    width -= widthOf(grapheme);
    if (width < 0) break;
    length += grapheme.length;
  }
  return length;
}

function splitAt(spans: Line, length: number): [Line, Line] {
  const head: Span[] = [];
  for (const [index, span] of spans.entries()) {
    const { text, style } = span;
    if (text.length > length) {
      head.push(new Span(text.slice(0, length), style));
      return [head, [new Span(text.slice(length), style), ...spans.slice(index + 1)]];
    }
    head.push(span);
    length -= text.length;
  }
  return [head, []];
}
