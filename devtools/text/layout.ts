import { bold, dim, isAscii, type Line, line, type Part, Span, textOf, widthOf } from "./line.ts";

const segmenter = new Intl.Segmenter();
/** One long cell must not push the next column off the screen in every row. */
const WIDEST_COLUMN = 44;

export function graphemesOf(text: string): string[] {
  if (isAscii(text)) return text.split("");
  return Array.from(segmenter.segment(text), ({ segment }) => segment);
}

/** Cuts a line that is wider than `width`, and says so with an ellipsis. */
export function fit(spans: Line, width: number): Line {
  if (widthOf(textOf(spans)) <= width) return spans;
  return line(slice(spans, 0, lengthWithin(textOf(spans), width - 1)), width > 0 && dim("…"));
}

export function pad(spans: Line, width: number): Line {
  return line(spans, " ".repeat(Math.max(0, width - widthOf(textOf(spans)))));
}

/** Breaks a line, at a space where there is one. What runs on is indented under its beginning. */
export function wrap(spans: Line, width: number): Line[] {
  const text = textOf(spans);
  const margin = Math.min(text.search(/\S|$/), width >> 2);
  const lines: Line[] = [];
  for (let from = 0; from < text.length || lines.length === 0;) {
    const indent = " ".repeat(from > 0 && margin > 0 ? margin + 2 : 0);
    const most = Math.max(1, lengthWithin(text.slice(from), width - indent.length));
    const space = text.slice(from, from + most).lastIndexOf(" ") + 1;
    const length = from + most < text.length && space > most / 2 ? space : most;
    lines.push(line(indent, slice(spans, from, from + length)));
    from += length;
  }
  return lines;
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
  if (isAscii(text.slice(0, width + 1))) return Math.max(0, Math.min(width, text.length));
  let length = 0;
  // A line may be very long. Short of absurd piles of accents, no more than this can fit.
  for (const grapheme of graphemesOf(text.slice(0, width * 8))) {
    width -= widthOf(grapheme);
    if (width < 0) break;
    length += grapheme.length;
  }
  return length;
}

function slice(spans: Line, from: number, to: number): Line {
  let start = 0;
  return spans.flatMap(({ text, style }) => {
    const part = text.slice(Math.max(0, from - start), Math.max(0, to - start));
    start += text.length;
    return part === "" ? [] : new Span(part, style);
  });
}
