import { graphemesOf } from "../text/layout.ts";
import { bold, type Line, line, Span, yellow } from "../text/line.ts";
import { isCharacter } from "./keys.ts";
import { Scroller } from "./scroller.ts";
import type { Session } from "./session.ts";
import type { Dialog } from "./view.ts";

/** One line of text, which takes effect as it is typed. */
export function filterDialog(
  session: Session,
  label: string,
  text: string,
  onChange: (text: string) => void,
): Dialog {
  const set = (next: string) => onChange((text = next));
  const cancel = () => {
    set("");
    session.close();
  };
  return {
    prompt: () => line(bold(`${label}: `), text, new Span(" ", "inverse")),
    bindings: () => [
      { keys: ["enter", "down", "up", "tab"], does: "keep", run: () => session.close() },
      { keys: ["esc"], does: "clear", run: cancel },
    ],
    type(key) {
      if (key === "backspace") set(graphemesOf(text).slice(0, -1).join(""));
      else if (key === "ctrl+u") set("");
      else if (isCharacter(key)) set(text + key);
    },
  };
}

/** Only `y` goes ahead, so that a stray Enter destroys nothing. */
export function confirmation(session: Session, question: string, action: () => unknown): Dialog {
  const confirm = () => {
    session.close();
    return action();
  };
  return {
    prompt: () => line(yellow(question)),
    bindings: () => [
      { keys: ["y"], does: "yes", run: confirm },
      { keys: ["n", "esc", "enter", "q"], does: "no", run: () => session.close() },
    ],
  };
}

/** Something to read, over the whole view. */
export function sheet(session: Session, title: string, lines: readonly Line[]): Dialog {
  const scroller = new Scroller();
  return {
    panes: () => [{ focused: true, draw: (size) => scroller.draw(title, lines, size) }],
    bindings: () => [
      ...scroller.bindings(),
      { keys: ["esc", "enter", "q", "?"], does: "close", run: () => session.close() },
    ],
  };
}
