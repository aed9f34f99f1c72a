import type { App } from "alidade";
import { render } from "ink-testing-library";
import { createElement } from "react";
import stringWidth from "string-width";
import { expect, onTestFinished, vi } from "vitest";
import { localSubject, type SubjectOptions } from "../../../devtools/subject/local-subject.ts";
import { Inspector } from "../../../devtools/tui/inspector.ts";
import { Screen } from "../../../devtools/tui/screen.tsx";
import { Session } from "../../../devtools/tui/session.ts";

export const KEY = { up: "\x1b[A", down: "\x1b[B", esc: "\x1b", send: "\x13", eraseLine: "\x15" };

/** The inspector on an app, in a terminal of 80x24. */
export async function inspect(
  target: App | SubjectOptions["target"],
  options: Partial<SubjectOptions> = {},
) {
  const subject = localSubject({ target, reference: "app.ts", ...options });
  const inspector = new Inspector(await Session.open(subject));
  const copied: string[] = [];
  inspector.on("copy", (text) => copied.push(text));
  const { stdin, stdout, lastFrame, unmount } = render(createElement(Screen, { inspector }));
  onTestFinished(async () => {
    unmount();
    await subject[Symbol.asyncDispose]();
  });
  // oxlint-disable-next-line no-control-regex -- Only colours go; any other escape must be seen.
  const screen = () => (lastFrame() ?? "").replaceAll(/\x1b\[[\d;]*m/g, "");
  const eventually = (check: () => void) => vi.waitFor(check, { timeout: 20_000, interval: 20 });

  const terminal = {
    copied,
    screen,
    /** Waits until all of these are on the screen. */
    shows: (...texts: (string | RegExp)[]) =>
      eventually(() => texts.forEach((text) => expect(screen()).toMatch(text))),
    lacks: (text: string) => eventually(() => expect(screen()).not.toContain(text)),
    async press(...inputs: string[]) {
      for (const input of inputs) {
        stdin.write(input);
        // Ink holds a lone Esc back for a turn, in case a sequence follows.
        await new Promise((resolve) => setTimeout(resolve, 5));
      }
    },
    /** Waits until the panes fill the new size exactly, with no line over it. */
    async resize(columns: number, rows: number) {
      Object.defineProperty(stdout, "columns", { value: columns, configurable: true });
      Object.assign(stdout, { rows });
      await eventually(() => {
        stdout.emit("resize");
        const lines = screen().split("\n");
        const panes = lines.filter((line) => /^[┏┃┗┌│└]/.test(line));
        expect(new Set(panes.map((line) => stringWidth(line)))).toEqual(new Set([columns]));
        expect(Math.max(...lines.map((line) => stringWidth(line)))).toBe(columns);
        expect(lines).toHaveLength(rows - 1);
      });
    },
  };
  await terminal.resize(80, 24);
  return terminal;
}
