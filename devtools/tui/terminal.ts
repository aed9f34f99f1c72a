import { once } from "node:events";
import type { Subject } from "../subject/subject.ts";
import { visibleLines } from "../text/visible.ts";
import { Inspector } from "./inspector.ts";
import { Session } from "./session.ts";

const ALTERNATE_SCREEN = "\x1b[?1049h\x1b[H";
const ERASE_LINE = "\r\x1b[K";
const MAIN_SCREEN = "\x1b[?1049l";

/** Runs the TUI on this process's terminal until the user quits, and leaves the terminal as it was. */
export async function inspectInTerminal(subject: Subject, reveal: boolean): Promise<void> {
  const { stdout } = process;
  stdout.write("Waiting for the app…");
  const [session, mount] = await Promise.all([Session.open(subject, reveal), loadInk()]).finally(
    () => stdout.write(ERASE_LINE),
  );
  const inspector = new Inspector(session);
  const copies = new Set<string>();
  inspector.on("copy", (text) => {
    copies.add(text);
    // OSC 52 reaches the clipboard over SSH too.
    stdout.write(`\x1b]52;c;${Buffer.from(text).toString("base64")}\x07`);
  });
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
    process.once(signal, () => inspector.emit("quit"));
  }

  const restore = () => void stdout.write(MAIN_SCREEN);
  stdout.write(ALTERNATE_SCREEN);
  process.once("exit", restore);
  const ink = mount(inspector);
  try {
    await Promise.race([once(inspector, "quit"), ink.waitUntilExit()]);
  } finally {
    ink.unmount();
    process.off("exit", restore);
    restore();
  }
  for (const text of copies) stdout.write(`${visibleLines(text).join("\n")}\n\n`);
}

/** Ink and React read the environment as they load. The app is in another process, and sees none of this. */
async function loadInk() {
  process.env.NODE_ENV = "production";
  // Under CI, Ink would draw only its last frame, though there is a terminal.
  process.env.CI = "false";
  process.env.CONTINUOUS_INTEGRATION = "false";
  const [{ render }, { createElement }, { Screen }] = await Promise.all([
    import("ink"),
    import("react"),
    import("./screen.tsx"),
  ]);
  return (inspector: Inspector) =>
    render(createElement(Screen, { inspector }), { exitOnCtrlC: false, patchConsole: false });
}
