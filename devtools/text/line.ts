import stringWidth from "string-width";
import { visible, visibleLines } from "./visible.ts";

export type Style = "plain" | "bold" | "dim" | "red" | "green" | "yellow" | "cyan" | "inverse";

/** All that reaches the terminal is made of these, and none can hold a control character. */
export class Span {
  readonly text: string;
  readonly style: Style;

  constructor(text: string, style: Style = "plain") {
    this.text = visible(text);
    this.style = style;
  }
}

export type Line = readonly Span[];
export type Part = string | Span | Line | false | undefined;

export const bold = (text: string) => new Span(text, "bold");
export const dim = (text: string) => new Span(text, "dim");
export const red = (text: string) => new Span(text, "red");
export const green = (text: string) => new Span(text, "green");
export const yellow = (text: string) => new Span(text, "yellow");
export const cyan = (text: string) => new Span(text, "cyan");

export function line(...parts: readonly Part[]): Line {
  return parts.flatMap((part) => (!part ? [] : typeof part === "string" ? new Span(part) : part));
}

/** A text of several lines. */
export function linesOf(text: string, style?: Style): Line[] {
  return visibleLines(text).map((each) => [new Span(each, style)]);
}

export function textOf(spans: Line): string {
  return spans.map(({ text }) => text).join("");
}

export function isAscii(text: string): boolean {
  return /^[ -~]*$/.test(text);
}

/** In terminal cells. */
export function widthOf(text: string): number {
  return isAscii(text) ? text.length : stringWidth(text);
}

export function plainText(lines: readonly Line[]): string {
  return lines.map((each) => textOf(each).trimEnd()).join("\n");
}
