import { styleText } from "node:util";
import type { FuzzProgress } from "../../testing/fuzz/index.ts";
import { type Paint, plural } from "../../testing/fuzz/report/text.ts";

export const paint: Paint = (style, text) =>
  process.stdout.isTTY && process.stdout.hasColors() ? styleText(style, text) : text;

/** Keeps one line of a terminal up to date; given nothing, it clears that line. */
export function showProgress(progress?: FuzzProgress): void {
  const { stderr } = process;
  if (!stderr.isTTY) return;
  const line = progress
    ? `${progress.done}/${progress.total} · ${plural(progress.requests, "request")} · ${plural(progress.failures, "finding")} · ${progress.current.replace(/\p{C}/gu, "")}`
    : "";
  stderr.write(`\r${line.slice(0, (stderr.columns || 80) - 1)}\u001b[K`);
}
