import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { findProgram } from "../services/service.ts";
import { BIN, buildCode, SHORT_LIVED } from "./package.ts";
import { appWith, eventually, type Project, project } from "./project.ts";

beforeAll(buildCode);

/** The built binary in a real pseudo-terminal of 80x24, with a shell around it. */
function inTerminal({ folder, env }: Project, args: string) {
  const tmux = (...words: string[]) =>
    execFileSync(
      "tmux",
      ["-u", "-f", "/dev/null", "-S", join(env.XDG_RUNTIME_DIR!, "tmux"), ...words],
      {
        cwd: folder,
        env,
        encoding: "utf8",
      },
    );
  const after = `echo "exit $?"; [ "$(stty -g)" = "$modes" ] && echo restored; exec cat`;
  const script = `modes=$(stty -g); echo before; "${process.execPath}" ${SHORT_LIVED.join(" ")} "${BIN}" ${args}; ${after}`;
  tmux(
    "new-session",
    "-d",
    "-x",
    "80",
    "-y",
    "24",
    "sh",
    "-c",
    script,
    ";",
    "set",
    "status",
    "off",
  );
  onTestFinished(() => void tmux("kill-server"));
  const screen = (...flags: string[]) => tmux("capture-pane", "-p", ...flags);
  return {
    tmux,
    screen,
    press: (...keys: string[]) => tmux("send-keys", ...keys),
    shows: (text: string | RegExp) => eventually(() => expect(screen()).toMatch(text)),
  };
}

const NOISY = `import { writeFileSync, writeSync } from "node:fs";\n${appWith(
  `get("/noisy", () => { writeSync(1, "\\x1b[2Jstraight to the descriptor\\n"); return "ok"; }),
   get("/fatal", () => { setTimeout(() => { throw new Error("late crash"); }); return "ok"; })`,
  'onShutdown: [() => writeFileSync("shut-down", "")]',
)}`;

describe.skipIf(!findProgram("tmux"))("in a pseudo-terminal", () => {
  test("it draws, resizes, keeps the app's output in its pane, and restores the terminal", async () => {
    const shop = project({ "app.js": NOISY });
    Object.assign(shop.env, { CI: "true", NO_COLOR: "1" });
    const terminal = inTerminal(shop, "inspect");
    await terminal.shows("› GET    /noisy");
    expect(terminal.screen("-e")).not.toMatch(/\[(\d+;)*[39][1-7]m/);

    terminal.press("s", "C-s");
    await terminal.shows(/6 Logs \+1[^]+200 OK/);
    expect(terminal.screen()).not.toContain("descriptor");
    terminal.press("c");
    await terminal.shows("┏━ curl");
    terminal.press("Enter", "6");
    await terminal.shows("\\x1b[2Jstraight to the descriptor");

    terminal.tmux("resize-window", "-x", "160", "-y", "48");
    terminal.press("1");
    await terminal.shows(/^\[1 Routes\].*\n┏━ Routes.*┓┌─ Detail.*┐\n(┃.{158}│\n){43}┗/);
    terminal.tmux("resize-window", "-x", "80", "-y", "24");
    await terminal.shows(/^\[1 Routes\].*\n┏.{78}┓\n/);

    terminal.press("q");
    await terminal.shows(/^before\ncurl -i http:\/\/127.0.0.1:8000\/noisy\n+exit 0\nrestored/);
    expect(terminal.tmux("display", "-p", "#{alternate_on} #{cursor_flag}")).toBe("0 1\n");
    expect(existsSync(join(shop.folder, "shut-down"))).toBe(true);
  });

  test("it outlives the app, and shows why that ended", async () => {
    const terminal = inTerminal(project({ "app.js": NOISY }), "inspect");
    await terminal.shows("/fatal");
    terminal.press("j", "s", "C-s");
    await terminal.shows("disconnected");
    terminal.press("C-c");
    await terminal.shows(/late crash[^]+exit 2\nrestored/);
    expect(terminal.screen()).not.toContain("┏");
  });

  test("fuzz keeps one line of progress up to date, and clears it for the report", async () => {
    const routes = `get("/a", () => { throw new Error("Broken"); }),
      get("/b", async () => { while (!existsSync("go")) await setTimeout(20); return "ok"; })`;
    const imports = `import { existsSync } from "node:fs"; import { setTimeout } from "node:timers/promises";`;
    const shop = project({ "app.js": imports + appWith(routes) });
    const terminal = inTerminal(shop, "fuzz app.js --timeout-ms 60000");
    await terminal.shows(/^before\n1\/2 · \d+ requests · 1 finding · GET \/b\n+$/);
    shop.write({ go: "" });
    await terminal.shows(/1 finding in 2 operations[^]+exit 1/);
    expect(terminal.screen("-S", "-")).toMatch(/^before\n✗ GET +\/a/);
  });

  test("an app that does not load is an error, not an empty screen", async () => {
    const terminal = inTerminal(project({ "app.ts": "\nconst a = (;" }), "inspect");
    await terminal.shows("exit 2");
    expect(terminal.screen()).toContain("at app.ts:2");
  });

  test("attached, it shows the server's recent requests and why one was refused", async () => {
    const route = `post("/orders", { guards: [async function members(request) { await request.text(); return false; }] }, () => 1)`;
    const shop = project({ "app.js": appWith(route) });
    const server = await (await shop.built()).serve("--inspect");
    const terminal = inTerminal(shop, "inspect --attach");
    await terminal.shows("/orders");
    terminal.press("4");
    const headers = { authorization: "Bearer hunter2" };
    await fetch(`${server.url}/orders`, { method: "POST", headers, body: "two teas" });
    await terminal.shows(/403 POST +\/orders[^]+Stopped by guard members/);
    terminal.press("Tab", "G");
    await terminal.shows("two teas");
    expect(terminal.screen()).toContain("authorization: *****");
    server.kill("SIGTERM");
    await terminal.shows("disconnected");
    expect((await server.ended).code).toBe(0);
  });
});
